// The samples that filters work on. They are those of the flat image, with each sub-sample as one of its own, and they
// go on past the image's edges. Sample (0, 0, 0) is the first of the whole image, whatever the region.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "image/layout.h"

namespace nb {

using Index3 = std::array<int64_t, 3>;

// The samples from `first` up to, but without, `end`. In memory they lie x fastest, with no gaps.
struct Box {
  Index3 first{};
  Index3 end{};

  size_t size(size_t axis) const { return static_cast<size_t>(end[axis] - first[axis]); }
  size_t count() const { return size(0) * size(1) * size(2); }
  // The same, for a box that may be too large for that.
  double vast_count() const {
    return static_cast<double>(size(0)) * static_cast<double>(size(1)) * static_cast<double>(size(2));
  }
  bool is_empty() const { return end[0] <= first[0] || end[1] <= first[1] || end[2] <= first[2]; }
  // Where a sample lies in memory.
  size_t offset_of(const Index3& at) const {
    return (static_cast<size_t>(at[2] - first[2]) * size(1) + static_cast<size_t>(at[1] - first[1])) * size(0) +
           static_cast<size_t>(at[0] - first[0]);
  }

  Box grown(const Index3& margin) const {
    Box box = *this;
    for (size_t axis = 0; axis < 3; ++axis) {
      box.first[axis] -= margin[axis];
      box.end[axis] += margin[axis];
    }
    return box;
  }
  // The least box that holds both.
  Box joined(const Box& other) const {
    if (is_empty() || other.is_empty()) return is_empty() ? other : *this;
    Box box;
    for (size_t axis = 0; axis < 3; ++axis) {
      box.first[axis] = std::min(first[axis], other.first[axis]);
      box.end[axis] = std::max(end[axis], other.end[axis]);
    }
    return box;
  }
  bool holds(const Box& other) const { return joined(other) == *this; }
  bool operator==(const Box&) const = default;
};

struct Lattice {
  Point start{};           // where sample 0 lies along each axis of the image, in the units of p
  Point spacing{1, 1, 1};  // in the same units
  Index3 period{};         // 0 where the image does not tile
  bool is_volume = false;  // else z is always 0

  size_t dims() const { return is_volume ? 3 : 2; }
};

struct FlatImage {
  Lattice lattice{};
  std::array<Point, 3> axes{};  // its right, down and depth, in the solid
  Box samples{};
};

}  // namespace nb
