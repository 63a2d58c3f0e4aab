// Cook and DeRose, "Wavelet Noise" (2005): random B-spline coefficients, less what half the resolution can hold.
#include <cmath>

#include "base/hash.h"
#include "noise/family.h"

namespace nb {
namespace {

// One half of the paper's symmetric analysis filter, from the middle outward.
constexpr std::array<double, 16> kAnalysis = {0.655340,  0.033979,  -0.243780, -0.025936, 0.103311,  0.011655,
                                              -0.044412, -0.005040, 0.019120,  0.002172,  -0.008233, -0.000938,
                                              0.003546,  0.000410,  -0.001528, 0.000334};

// Halves the resolution of each line along one axis, and doubles it again.
void keep_coarse(std::vector<double>& coefficients, size_t side, size_t stride) {
  std::vector<double> line(side + 32);
  std::vector<double> coarse(side / 2 + 1);
  for (size_t number = 0; number < coefficients.size() / side; ++number) {
    // Copy the line, wrapped past each end by the reach of the filter.
    double* const start = &coefficients[number / stride * stride * side + number % stride];
    for (size_t i = 0; i < line.size(); ++i) line[i] = start[(i + 16 * (side - 1)) % side * stride];

    // Down, and up again.
    for (size_t k = 0; k < coarse.size(); ++k) {
      coarse[k] = 0;
      for (size_t tap = 0; tap < kAnalysis.size(); ++tap)
        coarse[k] += kAnalysis[tap] * (line[2 * k + 16 + tap] + line[2 * k + 15 - tap]);
    }
    for (size_t i = 0; i < side; ++i) start[i * stride] = 0.75 * coarse[(i + 1) / 2] + 0.25 * coarse[i / 2 + 1 - i % 2];
  }
}

Table wavelet_table(const NoiseSpec& spec) {
  // Start from white noise.
  Random random(spec.seed);
  std::vector<double> fine(table_words(spec));
  for (double& value : fine) value = random.unit() - 0.5;

  // Find what half the resolution can hold of it.
  std::vector<double> coarse = fine;
  std::vector<size_t> sides;
  for (size_t stride = 1; sides.size() < spec.dims; stride *= sides.back()) {
    sides.push_back(static_cast<size_t>(spec.periods[sides.size()][sides.size()]));
    keep_coarse(coarse, sides.back(), stride);
  }

  // Keep the difference. Adding a copy moved by an odd step evens out the variance of even and odd coefficients.
  Table words;
  for (size_t index = 0; index < fine.size(); ++index) {
    size_t moved = 0;
    size_t stride = 1;
    for (const size_t side : sides) {
      moved += (index / stride + (side / 2 | 1U)) % side * stride;
      stride *= side;
    }
    words.push_back(
        table_word((fine[index] - coarse[index] + fine[moved] - coarse[moved]) * (spec.dims == 2 ? 1.35 : 1.5)));
  }
  return words;
}

// The quadratic B-spline over the last `axes` axes. Coefficients lie at the centres of cells.
Value spline(const Site& site, Values offset, size_t axes) {
  if (axes == 0) return table_entry(site, site.neighbour(offset));
  const Value r = site.fraction()[axes - 1];
  const Values weights = {(1.0 - r) * (1.0 - r) * 0.5, fma(r, 1.0 - r, 0.5), r * r * 0.5};
  Value sum = 0.0;
  for (uint32_t step = 0; step < 3; ++step) {
    offset[axes - 1] = step - 1;
    sum = fma(spline(site, offset, axes - 1), weights[step], sum);
  }
  return sum;
}

Values wavelet_evaluate(const Site& site) { return site.partials(spline(site, Values(site.dims()), site.dims())); }

}  // namespace

Family wavelet_family() {
  return {.evaluate = wavelet_evaluate,
          .table = wavelet_table,
          .side = [](size_t dims) { return dims == 2 ? 128 : 32; },
          .quantum = 2};
}

}  // namespace nb
