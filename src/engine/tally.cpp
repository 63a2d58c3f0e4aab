#include "engine/tally.h"

#include <algorithm>
#include <cmath>

#include "base/assert.h"

namespace nb {

Tally::Tally(const Reduction& reduction, int threads)
    : reduction_(reduction),
      sums_(reduction.pass.encodings.size()),
      bounds_(static_cast<size_t>(threads), std::vector<Bounds>(sums_.size())) {
  for (const Encoding& encoding : reduction.pass.encodings) NB_ASSERT(encoding.dtype == DType::F32);
}

std::span<const float> Tally::values_in(const RenderedBand& rendered, size_t encoding) const {
  const PlanPass& pass = reduction_.pass;
  return {reinterpret_cast<const float*>(rendered.outputs[encoding].bytes),
          rendered.band.rows * pass.sampling.window.size[0] * pass.encodings[encoding].channels.size()};
}

// The order of samples cannot change their bounds, so each thread keeps its own.
void Tally::prepare(const RenderedBand& rendered) {
  if (reduction_.statistic == Statistic::Mean) return;
  for (size_t encoding = 0; encoding < sums_.size(); ++encoding) {
    Bounds bounds = bounds_[rendered.thread][encoding];
    for (const float value : values_in(rendered, encoding)) {
      // After the first few samples this is rare, so the branch costs little.
      if ((value < bounds.low || value > bounds.high) && std::isfinite(value))
        bounds = {std::min(bounds.low, value), std::max(bounds.high, value)};
    }
    bounds_[rendered.thread][encoding] = bounds;
  }
}

// A sum is the same on every count of threads only when it is taken in order.
void Tally::deliver(const RenderedBand& rendered) {
  if (reduction_.statistic != Statistic::Mean) return;
  for (size_t encoding = 0; encoding < sums_.size(); ++encoding) {
    for (const float value : values_in(rendered, encoding)) {
      if (!std::isfinite(value)) continue;
      sums_[encoding].total += value;
      ++sums_[encoding].count;
    }
  }
}

std::array<double, 2> Tally::range_of(size_t encoding) const {
  Bounds all;
  for (const std::vector<Bounds>& of_thread : bounds_)
    all = {std::min(all.low, of_thread[encoding].low), std::max(all.high, of_thread[encoding].high)};
  if (all.low > all.high) all = {0, 0};

  const double low = all.low;
  const bool must_widen = reduction_.statistic == Statistic::NonEmptyRange && !(all.high - low > 1e-30);
  return {low, must_widen ? low + std::max(1.0, std::abs(low)) : all.high};
}

std::vector<double> Tally::results() const {
  std::vector<double> numbers;
  for (size_t encoding = 0; encoding < sums_.size(); ++encoding) {
    if (reduction_.statistic == Statistic::Mean) {
      numbers.push_back(sums_[encoding].total / static_cast<double>(std::max<size_t>(sums_[encoding].count, 1)));
    } else {
      std::ranges::copy(range_of(encoding), std::back_inserter(numbers));
    }
  }
  return numbers;
}

}  // namespace nb
