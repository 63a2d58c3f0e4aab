// One noise with its options settled, ready to be sampled once or at every octave.
#pragma once

#include "lang/call.h"

namespace nb {

struct Basis {
  NoiseSpec spec{};
  double cells_per_unit = 1;
  bool skewed = false;          // as simplex noise is; cells_per_unit is then unused
  bool is_whole_brick = false;  // both parts of the volume, turned by a slow phase
  bool is_signed = true;

  // From the units of the expression to cells.
  Values to_lattice(const Values& point) const;
  // The noise, at a point in cells.
  Value at(Graph& graph, const Values& lattice_point) const;
};

// The noise `function`, with the options of `call`.
Basis make_basis(const Call& call, const Function& function, size_t dims);

struct Moments {
  double mean = 0;
  double deviation = 0;
};

// Of the noise n, of |n| and of (1 - |n|)^2.
struct BasisMoments {
  Moments plain;
  Moments magnitude;
  Moments ridge;
};

// Over a fixed set of points and a fixed seed, so the same for every seed and on every machine.
BasisMoments moments_of(Basis basis);

}  // namespace nb
