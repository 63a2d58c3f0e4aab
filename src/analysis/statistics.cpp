#include "analysis/statistics.h"

#include <algorithm>
#include <cmath>

#include "base/assert.h"

namespace nb {

Statistics measure(const FloatImage& image, std::optional<size_t> channel, const std::array<double, 2>& range) {
  constexpr size_t kBins = 16;
  NB_ASSERT(channel.value_or(0) < image.channels);
  const size_t stride = channel ? image.channels : 1;
  const double share = static_cast<double>(stride) / static_cast<double>(image.values.size());

  // What needs no other figure.
  Statistics result{HUGE_VAL, -HUGE_VAL};
  for (size_t i = channel.value_or(0); i < image.values.size(); i += stride) {
    const double value = image.values[i];
    result.min = std::min(result.min, value);
    result.max = std::max(result.max, value);
    result.mean += value;
    result.clipped += value < range[0] || value > range[1] ? 1 : 0;
  }
  result.mean *= share;
  result.clipped *= share;

  // What needs the mean and the extremes.
  result.histogram.resize(result.max > result.min ? kBins : 1);
  const double scale = result.max > result.min ? kBins / (result.max - result.min) : 0;
  for (size_t i = channel.value_or(0); i < image.values.size(); i += stride) {
    const double value = image.values[i];
    result.deviation += (value - result.mean) * (value - result.mean);
    ++result.histogram[std::min(static_cast<size_t>((value - result.min) * scale), kBins - 1)];
  }
  result.deviation = std::sqrt(result.deviation * share);
  return result;
}

}  // namespace nb
