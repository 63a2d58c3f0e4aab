#include "lang/varying_blur.h"

#include <cmath>

namespace nb {
namespace {

// In samples: the deviation of the first level after the unblurred one.
constexpr double kFirstDeviation = 0.6;
constexpr size_t kBlendedLevels = 4;

// Lagrange's cubic through four values at 0, 1, 2 and 3, in Newton's form. It is kept within their range, so that
// a mask stays within 0 and 1.
Value cubic_through(const Values& y, Value place) {
  const Value first = y[1] - y[0];
  const Value second = y[2] - y[1] - first;
  const Value third = y[3] - y[2] * 2.0 + y[1] - second;
  const Value cubic = fma(fma(fma(third, (place - 2.0) * (1.0 / 3), second), (place - 1.0) * 0.5, first), place, y[0]);
  return clamp(cubic, min(min(y[0], y[1]), min(y[2], y[3])), max(max(y[0], y[1]), max(y[2], y[3])));
}

}  // namespace

Values blurred_unevenly(Graph& graph, const FlatImage& image, const VaryingBlur& blur, const Values& values) {
  // Level k has the variance unit² (2^k - 1).
  const double unit = kFirstDeviation * std::min(image.lattice.spacing[0], image.lattice.spacing[1]);
  std::vector<Values> levels;
  double deviation = 0;
  for (double power = 1; levels.size() < kBlendedLevels || deviation < blur.limit; power *= 2) {
    deviation = unit * std::sqrt(power - 1);
    const Point lengths = {deviation * blur.axes[0], deviation * blur.axes[1], deviation * blur.axes[2]};
    levels.push_back(
        filtered(graph, image, {.kind = FilterKind::Blur, .lengths = lengths, .angle = blur.turns}, values));
  }

  // Blend the four levels around each sample's own.
  const Value units = clamp(blur.deviation, 0.0, blur.limit) * (1 / unit);
  const Value level = log2(fma(units, units, 1.0));
  const size_t last_start = levels.size() - kBlendedLevels;
  const Value start = clamp(floor(level) - 1.0, 0.0, static_cast<double>(last_start));
  Values results;
  for (size_t channel = 0; channel < values.size(); ++channel) {
    Values around;
    for (size_t k = 0; k < kBlendedLevels; ++k) {
      Value chosen = levels[k][channel];
      for (size_t first = 1; first <= last_start; ++first)
        chosen = select(equal(start, static_cast<double>(first)), levels[first + k][channel], chosen);
      around.push_back(chosen);
    }
    results.push_back(values[channel].constant() ? values[channel] : cubic_through(around, level - start));
  }
  return results;
}

}  // namespace nb
