// The kernels of levels and equalize.
#pragma once

#include <span>

#include "cpu/kernels.h"

namespace nb {

// A table of quantiles holds so many values in order, from the least to the greatest, and then the rank of each.
constexpr size_t kQuantiles = 1025;

// Changes the values in place, and works on whole vectors.
using ValueMap = void (*)(const float* table, size_t count, float* values);

struct LevelsKernels {
  // Writes the least and the greatest value.
  void (*find_bounds)(std::span<const float> values, float* bounds);
  ValueMap stretch;  // by those bounds
  ValueMap rank;     // by quantiles
};

LevelsKernels levels_kernels(const KernelSet& set);

}  // namespace nb
