// Ulichney, "The void-and-cluster method for dither array generation" (1993), in whole numbers.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace nb {

constexpr int32_t kUsualMaskSide = 64;
// A mask wraps along every axis. Its cells are numbered with x fastest.
struct MaskShape {
  size_t dims = 2;
  std::array<size_t, 3> sides{1, 1, 1};

  size_t cells() const { return sides[0] * sides[1] * sides[2]; }
};

// Every cell once, in an order that keeps the cells so far evenly spread, wherever it is cut.
std::vector<uint32_t> void_and_cluster_order(const MaskShape& shape, uint64_t seed);

}  // namespace nb
