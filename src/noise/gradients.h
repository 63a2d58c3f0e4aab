// Gradients that several noises pick by a few random bits, without a table.
#pragma once

#include "graph/value.h"

namespace nb {

// Twice gradient `index` (below 16) of Perlin's twelve cube edges, cut to `dims`.
Values edge_gradient(Value index, size_t dims);
// Gradient `index` (below 32) of Perlin's 4D table.
Values edge_gradient_4d(Value index);
// `magnitude` where the bit is set, and its negative where not.
Value signed_by(Value word, uint32_t bit, double magnitude = 1);

}  // namespace nb
