#include "filter/occlusion_rays.h"

#include <cmath>

#include "graph/value.h"

namespace nb {
namespace {

// In steps. A coarse lattice's horizons are blended from eyes a step apart, and all of those must see what the finer
// lattice has just missed.
constexpr double kRayOverlap = 1.25;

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
  const auto first = static_cast<std::ptrdiff_t>(std::max(1.0, std::ceil(range.from / step - kRayOverlap)));
  for (std::ptrdiff_t steps = first; static_cast<double>(steps) * step <= range.to; ++steps) {
    const double distance = static_cast<double>(steps) * step;
    const BetweenSamples aside(distance * pace[1 - along]);
    RayPoint<2>& point = crossings_.emplace_back();
    point.nearness = static_cast<float>(1 / distance);
    for (size_t k = 0; k < 2; ++k) {
      point.offsets[k] = steps * forward + (aside.first + static_cast<std::ptrdiff_t>(k)) * strides[1 - along];
      point.weights[k] = static_cast<float>(aside.shares[k] / distance);
    }
  }
  if (!range.is_last) return;

  // One more on the circle, which would otherwise be ragged.
  const BetweenSamples x(range.to * pace[0]);
  const BetweenSamples y(range.to * pace[1]);
  RayPoint<4>& end = end_.emplace(RayPoint<4>{.nearness = static_cast<float>(1 / range.to)});
  for (size_t k = 0; k < 4; ++k) {
    end.offsets[k] =
        x.first + static_cast<std::ptrdiff_t>(k % 2) + (y.first + static_cast<std::ptrdiff_t>(k / 2)) * strides[1];
    end.weights[k] = static_cast<float>(x.shares[k % 2] * y.shares[k / 2] / range.to);
  }
}

}  // namespace nb
