#include "analysis/spectrum.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <kissfft/kissfft.hh>
#include <numbers>
#include <numeric>

#include "base/assert.h"

namespace nb {

void Spectrum::add(const FloatImage& image) {
  NB_ASSERT(std::has_single_bit(side_) && image.values.size() == power_.size());

  // The window fades out edges that do not meet, whose jump would leak into every frequency.
  std::vector<double> window(side_, 1);
  for (size_t i = 0; !wraps_ && i < side_; ++i)
    window[i] =
        0.5 - 0.5 * std::cos(2 * std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(side_));
  const auto weight = [&](size_t i) { return window[i % side_] * window[i / side_]; };

  // Take away the weighted mean. It is summed from the first sample, so that a blank image gives exactly 0.
  double total = 0;
  double weights = 0;
  for (size_t i = 0; i < power_.size(); ++i) {
    total += weight(i) * (static_cast<double>(image.values[i]) - image.values[0]);
    weights += weight(i);
  }
  const double mean = image.values[0] + total / weights;
  std::vector<std::complex<double>> signal(power_.size());
  for (size_t i = 0; i < signal.size(); ++i) signal[i] = (image.values[i] - mean) * weight(i);

  // Transform the rows, and then the columns. Flipping the top bit of an index moves frequency 0 to the middle.
  const kissfft<double> fft(side_, false);
  std::vector<std::complex<double>> line(side_);
  for (size_t y = 0; y < side_; ++y) {
    fft.transform(&signal[y * side_], line.data());
    std::ranges::copy(line, &signal[y * side_]);
  }
  for (size_t x = 0; x < side_; ++x) {
    fft.transform(&signal[x], line.data(), 0, 1, side_);
    for (size_t y = 0; y < side_; ++y) power_[(y ^ side_ / 2) * side_ + (x ^ side_ / 2)] += std::norm(line[y]);
  }
}

size_t Spectrum::ring_of(size_t index) const {
  const auto [x, y] = frequency(index);
  return static_cast<size_t>(std::lround(std::sqrt(x * x + y * y)));
}

std::array<double, 2> Spectrum::frequency(size_t index) const {
  const size_t row = index / side_;
  return {static_cast<double>(index % side_) - static_cast<double>(side_) / 2,
          static_cast<double>(row) - static_cast<double>(side_) / 2};
}

std::vector<double> Spectrum::radial() const {
  std::vector<double> means(side_ / 2 + 1);
  std::vector<double> counts(means.size());
  for (size_t i = 0; i < power_.size(); ++i) {
    if (const size_t ring = ring_of(i); ring < means.size()) means[ring] += (power_[i] - means[ring]) / ++counts[ring];
  }
  return means;
}

size_t Spectrum::peak() const {
  const std::vector<double> means = radial();
  const auto highest = std::max_element(means.begin() + 1, means.end());
  return *highest > 0 ? static_cast<size_t>(highest - means.begin()) : 0;
}

double Spectrum::anisotropy() const {
  // For each direction: its power, and what it would have if every ring were even.
  constexpr size_t kSectors = 16;
  const std::vector<double> means = radial();
  std::array<double, kSectors> found{};
  std::array<double, kSectors> expected{};
  for (size_t i = 0; i < power_.size(); ++i) {
    const size_t ring = ring_of(i);
    if (ring < 2 || ring >= means.size()) continue;
    const auto [x, y] = frequency(i);
    const size_t sector =
        static_cast<size_t>(std::lround((std::atan2(y, x) / std::numbers::pi + 1) * kSectors)) % kSectors;
    found[sector] += power_[i];
    expected[sector] += means[ring];
  }

  // The deviation of their ratio from 1, weighted by power.
  const double total = std::accumulate(expected.begin(), expected.end(), 0.0);
  double variance = 0;
  for (size_t sector = 0; sector < kSectors; ++sector) {
    if (expected[sector] > 0) variance += std::pow(found[sector] / expected[sector] - 1, 2) * expected[sector] / total;
  }
  return std::sqrt(variance);
}

}  // namespace nb
