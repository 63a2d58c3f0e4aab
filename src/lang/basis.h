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

  // For a preset's own function: its value at a point, with a seed for the noises in it; and its moments.
  std::function<Value(const Values&, uint64_t)> own{};
  BasisMoments own_moments{};

  // From the units of the expression to cells.
  Values to_lattice(const Values& point) const;
  // The noise, at a point in cells.
  Value at(Graph& graph, const Values& lattice_point) const;
};

// The noise `function`, with the options of `call`.
Basis make_basis(const Call& call, const Function& function, size_t dims);

// Over a fixed set of points and a fixed seed, so the same for every seed and on every machine.
BasisMoments moments_of(Basis basis);

}  // namespace nb
