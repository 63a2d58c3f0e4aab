// A triangle as it lies on an image, and the samples that it covers.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace nb {

// Places on the image are whole numbers, this many to a sample, so that every test of them is exact.
constexpr int64_t kFixedOne = int64_t{1} << 16;

// Right and down from the image's corner. Sample (x, y) lies at (x + 0.5, y + 0.5) * kFixedOne.
using FixedPoint = std::array<int64_t, 2>;

// From `first` up to but not including `end`.
struct Stretch {
  int64_t first = 0;
  int64_t end = 0;

  Stretch within(Stretch bounds) const { return {std::max(first, bounds.first), std::min(end, bounds.end)}; }
};

struct Footprint {
  uint32_t triangle = 0;
  std::array<FixedPoint, 3> corners{};  // in the triangle's order

  // Those with samples within `reach` samples of it, along both axes.
  Stretch rows_near(int64_t reach) const;
  Stretch columns_near(int64_t reach) const;
  Stretch columns_near_row(int64_t row, int64_t reach) const;
  // A sample on an edge belongs to the triangle to its right, or below it. So neighbours share none, and miss none.
  Stretch columns_covered(int64_t row) const;

  // The three corners' weights at a sample. It must have an area.
  std::array<double, 3> weights_at(int64_t column, int64_t row) const;
  // From a sample to the nearest edge, in samples.
  double squared_distance_to(int64_t column, int64_t row) const;
};

using Footprints = std::vector<Footprint>;

constexpr float kNoOwner = -1;

// For each sample of an image, the number of the footprint that gives its point. They are floats, as a plan reads them.
struct Owners {
  std::span<float> numbers;
  int64_t width = 0;
  int64_t height = 0;

  float& at(int64_t column, int64_t row) const { return numbers[static_cast<size_t>(row * width + column)]; }
  Stretch columns() const { return {0, width}; }
};

// Calls `work` for each band of rows, on several threads, with the footprints that come within `reach` of it, in order.
using BandWork = std::function<void(Stretch rows, std::span<const uint32_t> nearby)>;
void for_each_band(const Footprints& footprints, int64_t height, int64_t reach, int threads, const BandWork& work);

// Refuses triangles that lie over one another so often that drawing them would take minutes.
class DrawingBudget {
 public:
  // Adds a triangle's bounding box, in widths and heights of the image. False once the budget is spent.
  bool affords(double width, double height);

 private:
  double spent_ = 0;
};

}  // namespace nb
