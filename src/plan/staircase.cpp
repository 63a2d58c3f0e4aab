#include "plan/staircase.h"

#include <algorithm>

#include "base/text.h"
#include "plan/tile.h"

namespace nb {
namespace {

constexpr size_t kMostStairs = 8;
constexpr int kFurthestCount = 100;

// Exactly 0 when the two cancel but for rounding.
double clean_sum(double a, double b) { return std::abs(a + b) > 1e-11 * std::abs(a) ? a + b : 0; }

// The nearest below and the nearest above.
Words fitting_counts(double count, const std::function<bool(double)>& fits) {
  Words found;
  for (const int direction : {-1, 1}) {
    for (int distance = 1; distance <= kFurthestCount; ++distance) {
      const double other = std::round(count) + direction * distance;
      if (other < 1 || !fits(other)) continue;
      found.push_back(number_text(other));
      break;
    }
  }
  return found;
}

}  // namespace

void Staircase::add(double factor, const Staircase& other) {
  for (size_t axis = 0; axis < 4; ++axis) slope[axis] = clean_sum(slope[axis], factor * other.slope[axis]);
  for (const Stair& stair : other.stairs) {
    const auto same = std::ranges::find(stairs, stair.source, &Stair::source);
    if (same != stairs.end()) {
      same->offset = clean_sum(same->offset, factor * stair.offset);
    } else if (stairs.size() < kMostStairs) {
      stairs.push_back({stair.source, factor * stair.offset, stair.counts});
    }
  }
  std::erase_if(stairs, [](const Stair& stair) { return stair.offset == 0; });
}

Message step_warning(const Stair& stair, size_t axis, double change, double period, const Place& place,
                     const std::function<bool(double)>& fits) {
  // Steps may count downwards, as those of ceil do.
  const double sign = std::copysign(1.0, stair.counts[axis]);
  const double count = std::abs(stair.counts[axis]);
  const Words counts = fitting_counts(count, fits);
  const std::string unit = period == 1 ? " periods" : " in a period of " + number_text(period, 4);
  const std::string rows = axis == kTimeAxis ? " steps" : " rows";
  return {"to " + (axis == kTimeAxis ? "loop" : "tile along " + tile_axis_name(axis)) +
              ", the offset of each step was nudged from " + number_text(stair.offset * sign, 4) + " to " +
              number_text(clean_sum(stair.offset * sign, change * sign), 4) + unit + ", which changes the look",
          place,
          counts.empty() ? "no count of" + rows + " near " + number_text(count, 6) + " fits this offset; choose another"
                         : join(counts, " or ") + rows + " would fit, in place of " + number_text(count, 6)};
}

}  // namespace nb
