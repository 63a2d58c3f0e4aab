// The means and deviations by which a fractal is scaled.
#pragma once

#include "graph/evaluate.h"

namespace nb {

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

constexpr size_t kMomentSamples = 1024;

// Leaves out values that are not finite.
BasisMoments moments_among(Column values);

}  // namespace nb
