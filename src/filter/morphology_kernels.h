// The kernel of grow and shrink.
#pragma once

#include <span>

#include "cpu/kernels.h"

namespace nb {

struct ShiftedRows {
  const float* base = nullptr;
  std::span<const std::ptrdiff_t> offsets{};
};

// Each result is the extreme of line[i + shift] for every shift, and of base[i + offset] for every offset. It replaces
// line[i], so no shift may be negative. It works on whole vectors.
using ExtremeOfRows = void (*)(float* line, std::span<const std::ptrdiff_t> shifts, const ShiftedRows& rows,
                               size_t count);

ExtremeOfRows greatest_kernel(const KernelSet& set);
ExtremeOfRows least_kernel(const KernelSet& set);

}  // namespace nb
