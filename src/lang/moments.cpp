#include "lang/moments.h"

#include <cmath>

namespace nb {
namespace {

Moments measure(const Column& values, double (*shape)(double)) {
  double total = 0;
  double squares = 0;
  for (const double value : values) {
    total += shape(value);
    squares += shape(value) * shape(value);
  }
  const auto count = static_cast<double>(std::max<size_t>(values.size(), 1));
  const double mean = total / count;
  return {mean, std::sqrt(std::max(squares / count - mean * mean, 1e-12))};
}

}  // namespace

BasisMoments moments_among(Column values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  return {measure(values, [](double n) { return n; }), measure(values, [](double n) { return std::abs(n); }),
          measure(values, [](double n) { return (1 - std::abs(n)) * (1 - std::abs(n)); })};
}

}  // namespace nb
