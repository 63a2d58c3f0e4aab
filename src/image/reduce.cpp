#include "image/reduce.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace nb {
namespace {

// The samples of the larger image that a filter may reach.
struct Reach {
  int64_t first;
  int64_t count;
};

// A sample belongs to the panel that holds its centre.
Reach reach_of(size_t target, size_t from, size_t to, const AxisRule& rule) {
  const size_t panels = to < rule.panels ? 1 : rule.panels;
  const size_t panel = (2 * target + 1) * panels / (2 * to);
  const auto start_of = [&](size_t number) {
    return static_cast<int64_t>((2 * number * from + panels - 1) / (2 * panels));
  };
  return {start_of(panel), start_of(panel + 1) - start_of(panel)};
}

// Which of `count` samples stands at a place that may lie past their edges.
int64_t sample_at(int64_t place, int64_t count, const AxisRule& rule) {
  if (!rule.wraps && !rule.mirrors) return std::clamp<int64_t>(place, 0, count - 1);
  const int64_t period = (rule.corners ? count - 1 : count) * (rule.mirrors ? 2 : 1);
  const int64_t within = (place % period + period) % period;
  return within < count ? within : period - within - (rule.corners ? 0 : 1);
}

std::vector<Tap> taps_for(size_t target, size_t from, size_t to, const AxisRule& rule) {
  // An edge that is sampled keeps its value, so that it still meets the neighbouring chunk.
  const bool is_on_edge = rule.corners && (target == 0 || target == to - 1);
  if (is_on_edge && !rule.wraps && !rule.mirrors) return {{target == 0 ? 0 : from - 1, 1}};

  const size_t shared = rule.corners ? 1 : 0;
  const double inset = rule.corners ? 0 : 0.5;
  const double ratio = static_cast<double>(from - shared) / static_cast<double>(to - shared);
  const double centre = (static_cast<double>(target) + inset) * ratio - inset;
  const auto [first, count] = reach_of(target, from, to, rule);

  std::vector<Tap> taps;
  float total = 0;
  for (auto i = static_cast<int64_t>(std::floor(centre - ratio)) + 1; static_cast<double>(i) < centre + ratio; ++i) {
    const int64_t within = sample_at(i - first, count, rule);
    taps.push_back(
        {static_cast<size_t>(first + within), static_cast<float>(ratio - std::abs(static_cast<double>(i) - centre))});
    total += taps.back().weight;
  }
  for (Tap& tap : taps) tap.weight /= total;
  return taps;
}

FloatImage reduced_along(const FloatImage& image, size_t axis, size_t to, const AxisRule& rule) {
  const size_t from = image.size[axis];
  FloatImage result{image.size, image.channels};
  result.size[axis] = to;
  result.values.resize(count_of(result.size) * image.channels);
  size_t stride = image.channels;
  for (size_t inner = 0; inner < axis; ++inner) stride *= image.size[inner];
  const AxisTaps taps = taps_along(from, to, rule);
  for (size_t line = 0; line < result.values.size() / stride; ++line) {
    float* const out = &result.values[line * stride];
    for (const Tap& tap : taps[line % to]) {
      const float* const in = &image.values[(line / to * from + tap.index) * stride];
      for (size_t i = 0; i < stride; ++i) out[i] += in[i] * tap.weight;
    }
  }
  return result;
}

}  // namespace

AxisTaps taps_along(size_t from, size_t to, const AxisRule& rule) {
  AxisTaps taps;
  for (size_t target = 0; target < to; ++target) taps.push_back(taps_for(target, from, to, rule));
  return taps;
}

FloatImage reduced(const FloatImage& image, const Size3& size, const AxisRules& rules) {
  FloatImage result;
  const FloatImage* latest = &image;
  for (size_t axis = 3; axis-- > 0;) {
    if (size[axis] == image.size[axis]) continue;
    result = reduced_along(*latest, axis, size[axis], rules[axis]);
    latest = &result;
  }
  if (latest == &image) result = image;
  return result;
}

Size3 level_size(Size3 size, size_t level) {
  for (size_t& side : size) side = std::max<size_t>(side >> level, 1);
  return size;
}

size_t level_count(const Size3& size) { return static_cast<size_t>(std::bit_width(std::ranges::max(size))); }

}  // namespace nb
