// A triangle as it lies on an image.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace nb {

// Positions on the image are whole numbers of this many to a sample, so that every test of them is exact.
constexpr int64_t kFixedOne = int64_t{1} << 16;

// Right and down from the image's corner. Sample (x, y) lies at (x + 0.5, y + 0.5) * kFixedOne.
using FixedPoint = std::array<int64_t, 2>;

struct Footprint {
  uint32_t triangle = 0;
  std::array<FixedPoint, 3> corners{};  // in the triangle's order
};

using Footprints = std::vector<Footprint>;

}  // namespace nb
