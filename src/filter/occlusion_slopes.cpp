#include "filter/occlusion_slopes.h"

#include "filter/scratch.h"

namespace nb {
namespace {

// Within a sample's step, a crease leaves the slope open between those on either side. The steps beyond settle it.
float rise_at(const float* at, std::ptrdiff_t step) {
  const float before = at[0] - at[-step];
  const float after = at[step] - at[0];
  const float beyond = ((at[-step] - at[-2 * step]) + (at[2 * step] - at[step])) / 2;
  return std::min(std::max(beyond, std::min(before, after)), std::max(before, after));
}

float bend_at(const float* at, std::ptrdiff_t step) { return (at[step] - at[0]) - (at[0] - at[-step]); }

}  // namespace

void surface_slopes(const float* heights, const Box& held, const Box& box, const Point& spacing,
                    const std::array<float*, 2>& slopes) {
  const std::array<std::ptrdiff_t, 2> steps = {1, static_cast<std::ptrdiff_t>(held.size(0))};
  const std::array<float, 2> per_step = {static_cast<float>(1 / spacing[0]), static_cast<float>(1 / spacing[1])};
  for (size_t axis = 0; axis < 2; ++axis) {
    // Each line of samples by itself.
    const Box wider = box.grown(axis == 0 ? Index3{0, 1, 0} : Index3{1, 0, 0});
    const Scratch alone(wider.count());
    for (Index3 at = wider.first; at[1] < wider.end[1]; ++at[1]) {
      const float* const row = heights + held.offset_of(at);
      float* const out = &alone[wider.offset_of(at)];
      for (size_t x = 0; x < wider.size(0); ++x) out[x] = rise_at(row + x, steps[axis]) * per_step[axis];
    }

    // A line that runs nearly along a groove misses its bottom. So in a hollow, the lines beside it count too.
    const std::ptrdiff_t aside = axis == 0 ? static_cast<std::ptrdiff_t>(wider.size(0)) : 1;
    for (Index3 at = box.first; at[1] < box.end[1]; ++at[1]) {
      const float* const row = heights + held.offset_of(at);
      const float* const own = &alone[wider.offset_of(at)];
      float* const out = slopes[axis] + box.offset_of(at);
      for (size_t x = 0; x < box.size(0); ++x) {
        const float hollow =
            std::max(bend_at(row + x, 1) * per_step[0] + bend_at(row + x, steps[1]) * per_step[1], 0.0F);
        out[x] = own[x] + std::min(std::max(bend_at(own + x, aside) * (1.0F / 3), -hollow), hollow);
      }
    }
  }
}

}  // namespace nb
