#include "mesh/footprint.h"

#include <cmath>

#include "base/limits.h"

namespace nb {
namespace {

constexpr int64_t kFixedHalf = kFixedOne / 2;
constexpr int64_t kBandRows = 32;

__extension__ using Wide = __int128;

// The divisor is positive.
template <class Integer>
int64_t divided_upward(Integer dividend, Integer divisor) {
  return static_cast<int64_t>(dividend / divisor + (dividend % divisor > 0 ? 1 : 0));
}

// The first column at or after the place where an edge, from its upper end, crosses the height `y`.
int64_t crossing(const FixedPoint& upper, const FixedPoint& lower, int64_t y) {
  const Wide fall = lower[1] - upper[1];
  return divided_upward((upper[0] - kFixedHalf) * fall + Wide{lower[0] - upper[0]} * (y - upper[1]), fall * kFixedOne);
}

// From a sample to a corner, in samples.
std::array<double, 2> offset_to(const FixedPoint& corner, int64_t column, int64_t row) {
  return {static_cast<double>(corner[0] - column * kFixedOne - kFixedHalf) / kFixedOne,
          static_cast<double>(corner[1] - row * kFixedOne - kFixedHalf) / kFixedOne};
}

Stretch samples_near(const std::array<FixedPoint, 3>& corners, size_t axis, int64_t reach) {
  const auto [low, high] = std::minmax({corners[0][axis], corners[1][axis], corners[2][axis]});
  return {divided_upward(low - kFixedHalf, kFixedOne) - reach,
          divided_upward(high - kFixedHalf + 1, kFixedOne) + reach};
}

}  // namespace

Stretch Footprint::rows_near(int64_t reach) const { return samples_near(corners, 1, reach); }

Stretch Footprint::columns_near(int64_t reach) const { return samples_near(corners, 0, reach); }

Stretch Footprint::columns_near_row(int64_t row, int64_t reach) const {
  // What lies in the strip around the row has its extremes on the edges.
  const auto margin = static_cast<double>(reach);
  double left = HUGE_VAL;
  double right = -HUGE_VAL;
  for (size_t k = 0; k < 3; ++k) {
    const std::array<double, 2> from = offset_to(corners[k], 0, row);
    const std::array<double, 2> to = offset_to(corners[(k + 1) % 3], 0, row);
    if (std::min(from[1], to[1]) > margin || std::max(from[1], to[1]) < -margin) continue;
    for (const std::array<double, 2>& end : {from, to}) {
      const double cut = std::clamp(end[1], -margin, margin) - end[1];
      const double x = cut == 0 ? end[0] : end[0] + cut * (to[0] - from[0]) / (to[1] - from[1]);
      left = std::min(left, x);
      right = std::max(right, x);
    }
  }
  if (left > right) return {};
  return {static_cast<int64_t>(std::ceil(left)) - reach, static_cast<int64_t>(std::floor(right)) + reach + 1};
}

Stretch Footprint::columns_covered(int64_t row) const {
  const int64_t y = row * kFixedOne + kFixedHalf;
  Stretch between{INT64_MAX, INT64_MIN};
  for (size_t k = 0; k < 3; ++k) {
    const FixedPoint& from = corners[k];
    const FixedPoint& to = corners[(k + 1) % 3];
    if ((from[1] <= y) == (to[1] <= y)) continue;
    const int64_t column = from[1] <= y ? crossing(from, to, y) : crossing(to, from, y);
    between = {std::min(between.first, column), std::max(between.end, column)};
  }
  return between;
}

std::array<double, 3> Footprint::weights_at(int64_t column, int64_t row) const {
  std::array<double, 3> areas{};
  for (size_t k = 0; k < 3; ++k) {
    const std::array<double, 2> next = offset_to(corners[(k + 1) % 3], column, row);
    const std::array<double, 2> last = offset_to(corners[(k + 2) % 3], column, row);
    areas[k] = next[0] * last[1] - next[1] * last[0];
  }
  const double whole = areas[0] + areas[1] + areas[2];
  return {areas[0] / whole, areas[1] / whole, areas[2] / whole};
}

double Footprint::squared_distance_to(int64_t column, int64_t row) const {
  double least = HUGE_VAL;
  for (size_t k = 0; k < 3; ++k) {
    const std::array<double, 2> from = offset_to(corners[k], column, row);
    const std::array<double, 2> to = offset_to(corners[(k + 1) % 3], column, row);
    const std::array<double, 2> edge = {to[0] - from[0], to[1] - from[1]};
    const double squared_length = edge[0] * edge[0] + edge[1] * edge[1];
    const double along =
        squared_length > 0 ? std::clamp(-(from[0] * edge[0] + from[1] * edge[1]) / squared_length, 0.0, 1.0) : 0;
    const double x = from[0] + along * edge[0];
    const double y = from[1] + along * edge[1];
    least = std::min(least, x * x + y * y);
  }
  return least;
}

void for_each_band(const Footprints& footprints, int64_t height, int64_t reach, int threads, const BandWork& work) {
  std::vector<std::vector<uint32_t>> nearby(static_cast<size_t>(divided_upward(height, kBandRows)));
  for (uint32_t number = 0; number < footprints.size(); ++number) {
    const Stretch rows = footprints[number].rows_near(reach).within({0, height});
    if (rows.first >= rows.end) continue;
    for (int64_t band = rows.first / kBandRows; band * kBandRows < rows.end; ++band)
      nearby[static_cast<size_t>(band)].push_back(number);
  }

#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (size_t band = 0; band < nearby.size(); ++band) {
    const int64_t first = static_cast<int64_t>(band) * kBandRows;
    work({first, std::min(first + kBandRows, height)}, nearby[band]);
  }
}

bool DrawingBudget::affords(double width, double height) {
  // A sliver has no area, but each of its rows is still visited.
  constexpr double kSliverWidth = 1.0 / 256;
  spent_ += width * height + (width + height) * kSliverWidth;
  return spent_ <= limits::kUvRepeats;
}

}  // namespace nb
