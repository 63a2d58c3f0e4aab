#include "engine/mip_filter.h"

#include <algorithm>

#include "base/assert.h"

namespace nb {
namespace {

// A level is at most three times smaller than the one before.
constexpr size_t kMostTaps = 6;
using Lines = std::array<const float*, kMostTaps>;

// With the count known, the compiler keeps the weights in registers and runs the loop on vector lanes.
template <size_t kCount>
void sum_lines(const Lines& lines, const std::vector<Tap>& taps, size_t width, float* __restrict out) {
  for (size_t x = 0; x < width; ++x) {
    float sum = 0;
    for (size_t k = 0; k < kCount; ++k) sum += lines[k][x] * taps[k].weight;
    out[x] = sum;
  }
}

void weighted_sum(const Lines& lines, const std::vector<Tap>& taps, size_t width, float* out) {
  constexpr std::array kByCount = {sum_lines<1>, sum_lines<2>, sum_lines<3>, sum_lines<4>, sum_lines<5>, sum_lines<6>};
  kByCount.at(taps.size() - 1)(lines, taps, width, out);
}

float weight_at(const std::vector<Tap>& taps, size_t index) {
  const auto found = std::ranges::find(taps, index, &Tap::index);
  return found != taps.end() ? found->weight : 0;
}

}  // namespace

MipFilter::MipFilter(const Size3& from, const Size3& to, const AxisRules& rules) : from_(from), to_(to) {
  for (size_t axis = 0; axis < 3; ++axis) taps_[axis] = taps_along(from[axis], to[axis], rules[axis]);

  for (size_t x = 0; x < to[0]; ++x) {
    if (!has_adjacent_taps(taps_[0][x], x)) {
      other_columns_.push_back(x);
      continue;
    }
    if (runs_.empty() || runs_.back().first + runs_.back().weights[0].size() != x) runs_.push_back({x});
    for (size_t k = 0; k < kRunTaps; ++k) runs_.back().weights[k].push_back(weight_at(taps_[0][x], 2 * x + k - 1));
  }
}

bool MipFilter::has_adjacent_taps(const std::vector<Tap>& taps, size_t x) const {
  if (x == 0 || 2 * x + kRunTaps - 1 > from_[0]) return false;
  for (size_t k = 0; k < taps.size(); ++k) {
    if (taps[k].index != taps[0].index + k) return false;
  }
  return taps.front().index + 1 >= 2 * x && taps.back().index + 1 < 2 * x + kRunTaps;
}

Margins MipFilter::margins(size_t axis) const {
  Margins all;
  for (const std::vector<Tap>& taps : taps_[axis])
    std::ranges::transform(taps, std::back_inserter(all.emplace_back()), &Tap::index);
  return all;
}

void MipFilter::filter(const ReadyRow& row, size_t channel, std::vector<float>& scratch, float* out) const {
  const std::vector<Tap>& rows = taps_[1][row.number % to_[1]];
  const std::vector<Tap>& slices = taps_[2][row.number / to_[1]];
  NB_ASSERT(row.inputs.size() == rows.size() * slices.size() && rows.size() <= kMostTaps && slices.size() <= kMostTaps);
  const size_t width = from_[0];
  scratch.resize((rows.size() + 1) * width);

  // Through the slices, for each row that is read.
  Lines flat{};
  for (size_t y = 0; y < rows.size(); ++y) {
    Lines stacked{};
    for (size_t z = 0; z < slices.size(); ++z) stacked[z] = row.inputs[z * rows.size() + y]->planes[channel];
    float* const blended = &scratch[(y + 1) * width];
    if (from_[2] > 1) weighted_sum(stacked, slices, width, blended);
    flat[y] = from_[2] > 1 ? blended : stacked[0];
  }

  // Then down the rows, and along the one that is left.
  weighted_sum(flat, rows, width, scratch.data());
  filter_along_row(scratch.data(), out);
}

void MipFilter::filter_along_row(const float* in, float* __restrict out) const {
  for (const ColumnRun& run : runs_) {
    const float* const from = in + 2 * run.first - 1;
    for (size_t x = 0; x < run.weights[0].size(); ++x) {
      float sum = 0;
      for (size_t k = 0; k < kRunTaps; ++k) sum += from[2 * x + k] * run.weights[k][x];
      out[run.first + x] = sum;
    }
  }
  for (const size_t x : other_columns_) {
    float sum = 0;
    for (const Tap& tap : taps_[0][x]) sum += in[tap.index] * tap.weight;
    out[x] = sum;
  }
}

}  // namespace nb
