#include "filter/occlusion_rays.h"

#include <cmath>

#include "graph/value.h"

namespace nb {
namespace {

// The share of the finer lattice's range that is searched again. That is about where it fades.
constexpr double kRayOverlap = 0.4;
// The share of its range over which a lattice gives way to the next. A sudden change would ring each post.
constexpr double kRayFade = 0.45;
// A point that has faded further is not worth its time.
constexpr float kLeastPointShare = 0.15F;

// A place along an axis, in samples.
struct BetweenSamples {
  explicit BetweenSamples(double place)
      : first(static_cast<std::ptrdiff_t>(std::floor(place))),
        shares{1 - (place - std::floor(place)), place - std::floor(place)} {}

  std::ptrdiff_t first;
  std::array<double, 2> shares;
};

}  // namespace

// The project's own sine gives the same bits on every machine.
std::vector<RayDirection> ray_directions(size_t count) {
  std::vector<RayDirection> directions;
  for (size_t k = 0; k < count; ++k) {
    const Value turns = (static_cast<double>(k) + 0.5) / static_cast<double>(count);
    directions.push_back({cos_turns(turns).constant().value_or(0), sin_turns(turns).constant().value_or(0)});
  }
  return directions;
}

RayPoints::RayPoints(const RayDirection& direction, const RayRange& range, const Point& spacing, size_t row_stride) {
  const std::array<std::ptrdiff_t, 2> strides = {1, static_cast<std::ptrdiff_t>(row_stride)};
  const std::array<double, 2> pace = {direction[0] / spacing[0], direction[1] / spacing[1]};

  // One point on each column, or on each row if it crosses more of those. So it steps over no thin wall.
  const size_t along = std::abs(pace[0]) > std::abs(pace[1]) ? 0 : 1;
  const double step = 1 / std::abs(pace[along]);
  const std::ptrdiff_t forward = pace[along] > 0 ? strides[along] : -strides[along];
  const auto first = static_cast<std::ptrdiff_t>(std::max(1.0, std::ceil(range.from * (1 - kRayOverlap) / step)));
  for (std::ptrdiff_t steps = first; static_cast<double>(steps) * step <= range.furthest(); ++steps) {
    const double distance = static_cast<double>(steps) * step;
    const BetweenSamples aside(distance * pace[1 - along]);
    RayPoint<2> point{.nearness = static_cast<float>(1 / distance)};
    for (size_t k = 0; k < 2; ++k) {
      point.offsets[k] = steps * forward + (aside.first + static_cast<std::ptrdiff_t>(k)) * strides[1 - along];
      point.weights[k] = static_cast<float>(aside.shares[k] / distance);
    }
    if (!range.is_last) point.share = static_cast<float>(std::min(1.0, (1 - distance / range.to) / kRayFade));
    if (point.share < kLeastPointShare) break;
    std::vector<RayPoint<2>>& points = point.share < 1 ? fading_ : crossings_;
    points.insert(points.begin(), point);
  }
  if (!range.is_last) return;

  // One more on the circle, which would otherwise be ragged.
  const BetweenSamples x(range.radius * pace[0]);
  const BetweenSamples y(range.radius * pace[1]);
  RayPoint<4>& end = end_.emplace(RayPoint<4>{.nearness = static_cast<float>(1 / range.radius)});
  for (size_t k = 0; k < 4; ++k) {
    end.offsets[k] =
        x.first + static_cast<std::ptrdiff_t>(k % 2) + (y.first + static_cast<std::ptrdiff_t>(k / 2)) * strides[1];
    end.weights[k] = static_cast<float>(x.shares[k % 2] * y.shares[k / 2] / range.radius);
  }
}

}  // namespace nb
