// Where the rays of occlusion meet the samples of a lattice.
#pragma once

#include <optional>
#include <vector>

#include "filter/occlusion_kernels.h"
#include "plan/lattice.h"

namespace nb {

using RayDirection = std::array<double, 2>;

// Evenly round the circle, so each has its opposite half the list further on. None runs along an axis.
std::vector<RayDirection> ray_directions(size_t count);

// The distances that one lattice answers for, in the units of p.
struct RayRange {
  double from = 0;
  double to = 0;  // where it has given way to the next lattice
  double radius = 0;
  bool is_last = false;

  double furthest() const { return std::min(to, radius); }
};

// The points of one ray within a range, for heights whose rows are `row_stride` apart. They lie no more than a sample
// beyond the range.
class RayPoints {
 public:
  RayPoints(const RayDirection& direction, const RayRange& range, const Point& spacing, size_t row_stride);

  RayStretch stretch() const { return {crossings_, fading_, end_ ? &*end_ : nullptr}; }

 private:
  std::vector<RayPoint<2>> crossings_;
  std::vector<RayPoint<2>> fading_;
  std::optional<RayPoint<4>> end_;
};

}  // namespace nb
