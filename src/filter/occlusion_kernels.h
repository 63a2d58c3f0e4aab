// The inner loops of occlusion. All work on whole vectors, so they read and write a little past their counts.
#pragma once

#include <array>
#include <span>

#include "cpu/kernels.h"

namespace nb {

// A row of blocks of 2 x 2 heights, each with one more on every side.
struct HeightBlocks {
  const float* firsts = nullptr;
  std::ptrdiff_t right = 0;  // from one height to the next of the same block
  std::ptrdiff_t down = 0;
  const float* shares_x = nullptr;  // of those steps, to where each block's result lies
  float share_y = 0;
  size_t count = 0;
};

// A point of a ray, between some samples of the height.
template <size_t Samples>
struct RayPoint {
  std::array<std::ptrdiff_t, Samples> offsets{};  // from the sample that looks
  std::array<float, Samples> weights{};           // they add up to the nearness
  float nearness = 0;                             // one over the distance
  float share = 1;                                // of the way that it raises a lower horizon
};

struct RayStretch {
  std::span<const RayPoint<2>> crossings{};  // of rows or columns
  std::span<const RayPoint<2>> fading{};     // those with less than a whole share, from the furthest
  const RayPoint<4>* end = nullptr;          // at the radius, if it gets there
};

// The horizons of some samples in one direction. From a height h, one has the slope `slope - nearness * h`, so that it
// also serves samples nearby that lie higher or lower.
struct Horizons {
  float* slope = nullptr;
  float* nearness = nullptr;

  Horizons operator+(size_t offset) const { return {slope + offset, nearness + offset}; }
};

// A row of samples that look along a stretch.
struct HorizonSearch {
  RayStretch stretch{};
  const float* heights = nullptr;
  size_t count = 0;
  // What lies beyond is a blend of three rows of horizons, `count` apart; or nothing, if they are null.
  Horizons beyond{};
  std::array<float, 3> blend{};
};

// For each result, the first of the three samples that it blends and their weights. The firsts of two neighbours
// differ by 0 or 1.
struct ColumnBlends {
  const int32_t* firsts = nullptr;
  std::array<const float*, 3> weights{};
  size_t count = 0;
};

// Two opposite slices of the sky, for each of some samples.
struct SkySlices {
  std::array<float, 2> direction{};
  std::array<const float*, 2> surface{};  // its slopes along x and y
  const float* ahead = nullptr;           // the slopes of the horizons
  const float* behind = nullptr;
  size_t count = 0;
};

struct OcclusionKernels {
  // One height for each block, as occlusion_levels.h describes.
  void (*merge_blocks)(const HeightBlocks& blocks, float* out);
  // The highest horizons for eyes that are `lift` above the heights.
  void (*find_horizons)(const HorizonSearch& search, float lift, Horizons out);
  // Only their slopes, from the heights themselves.
  void (*find_slopes)(const HorizonSearch& search, float* out);
  void (*widen_rows)(const ColumnBlends& blends, const float* in, size_t in_stride, size_t rows, float* out);
  // Adds what the slices hide, times the length of the normal (-slopes, 1).
  void (*add_hidden)(const SkySlices& slices, float* sums);
  // Turns those sums into the open share, where each counts by `weight`.
  void (*open_share)(const SkySlices& slices, float weight, float* sums);
};

OcclusionKernels occlusion_kernels(const KernelSet& set);

}  // namespace nb
