// Weighting by alpha, in a graph. image/alpha.h does the same for samples in memory.
#pragma once

#include "graph/value.h"
#include "image/alpha.h"

namespace nb {

inline Value opacity_weight(Value alpha) { return confine(alpha, kLeastAlphaWeight, 1.0); }

}  // namespace nb
