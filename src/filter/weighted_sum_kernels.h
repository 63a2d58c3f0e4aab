// The one kernel of every linear filter.
#pragma once

#include <span>

#include "cpu/kernels.h"

namespace nb {

struct WeightedRows {
  std::span<const std::ptrdiff_t> offsets;  // from a result's place in the input to each sample that it takes
  std::span<const float> weights;
};

// out[i] is the sum of weights[k] * in[i + offsets[k]], by fused multiply-adds in order. It works on whole vectors.
using WeightedSum = void (*)(const WeightedRows& rows, const float* in, size_t count, float* out);

WeightedSum weighted_sum_kernel(const KernelSet& set);

}  // namespace nb
