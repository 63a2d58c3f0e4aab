// The kernels of distance_to.
#pragma once

#include <span>

#include "cpu/kernels.h"
#include "plan/lattice.h"

namespace nb {

constexpr float kMaskLevel = 0.5F;

// Squares of lengths that are within this share of each other may be put in either order by rounding.
constexpr float kRoundingShare = 0x1p-17F;

// Blocks are laid out from sample 0, so that a sample has the same coordinates in its block whatever its page.
constexpr int64_t block_side(size_t dims) { return dims == 3 ? 16 : 32; }

// Lengths count steps along the finest axis.
//
// A crossing stands for a patch of the outline. Its squared distance is that of the point less the square of the
// patch's radius, but at least that of its tangent. So a straight outline is exact, with no scallops between points.
struct DistanceMetric {
  std::array<float, 3> steps{};
  float patch_squared = 0;
  float limit_squared = 0;
  // In the units of p.
  float unit = 0;
  float limit = 0;
};

// The crossings of one cell: a row of `count` for each coordinate, in samples from the cell's first, and then one for
// each component of the unit normal. A vector may be read past the end.
struct CellCrossings {
  const float* rows = nullptr;
  size_t count = 0;
  std::array<float, 3> origin{};  // of the cell, in samples from the block's first
};

// Fills at least the wanted part of a block with distances that have no sign. Returns the greatest, as a length
// that is not kept within the limit.
using BlockDistances = float (*)(const DistanceMetric& metric, std::span<const CellCrossings> cells, const Box& wanted,
                                 float* block);

// For each row, a word whose bit i says whether its sample i is above the level. It works on whole vectors, so the bits
// past the width mean nothing.
using MarkAbove = void (*)(const float* samples, size_t width, std::span<uint32_t> rows);

BlockDistances block_distances_kernel(const KernelSet& set, size_t dims);
MarkAbove mark_above_kernel(const KernelSet& set);

}  // namespace nb
