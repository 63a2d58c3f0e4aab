#include "filter/statistics.h"

#include <bit>
#include <numeric>
#include <span>

#include "base/hash.h"
#include "filter/levels_kernels.h"

namespace nb {
namespace {

// With so many, the standard error of a rank is at most 0.1%.
constexpr size_t kPicks = size_t{1} << 18U;
constexpr size_t kSummarisedAtOnce = size_t{1} << 16U;
constexpr int64_t kSummaryRows = 64;

// A summary's columns are not the image's, so they must not wrap.
Lattice without_periods(Lattice lattice) {
  lattice.period = {};
  return lattice;
}

// Each row holds a few numbers about the same row of the image.
class RowSummaryField : public Field {
 public:
  using Summarise = std::function<void(std::span<const float> row, uint64_t row_number, float* out)>;

  RowSummaryField(const FieldGraph& graph, Plane input, int64_t width, Summarise summarise)
      : Field(without_periods(input.lattice()), {width, kSummaryRows, 1}),
        input_(input),
        image_(graph.image().samples),
        summarise_(std::move(summarise)) {}

  std::vector<Need> needs(const Box& box) const override { return {{input_.field, whole_rows(box)}}; }

 private:
  Box whole_rows(Box box) const {
    box.first[0] = image_.first[0];
    box.end[0] = image_.end[0];
    return box;
  }

  void make(const Box& box, float* out) override {
    const size_t width = image_.size(0);
    const size_t at_once = std::clamp<size_t>(kSummarisedAtOnce / width, 1, box.size(1));
    const Scratch samples(at_once * width);
    for (Box rows = whole_rows(box); rows.first[1] < box.end[1]; rows.first[1] = rows.end[1]) {
      rows.end[1] = std::min(rows.first[1] + static_cast<int64_t>(at_once), box.end[1]);
      input_.read(rows, samples.data());
      for (size_t row = 0; row < rows.size(1); ++row, out += box.size(0))
        summarise_({&samples[row * width], width}, image_.offset_of(rows.first) / width + row, out);
    }
  }

  Plane input_;
  Box image_;
  Summarise summarise_;
};

// One page, made from the summaries of all rows. Threads that wait for it help with those.
class ImageSummaryField : public Field {
 public:
  using Summarise = std::function<void(std::span<float> rows, float* out)>;

  ImageSummaryField(const Summary& rows, int64_t width, Summarise summarise)
      : Field(rows.plane.lattice(), {width, 1, 1}), rows_(rows), summarise_(std::move(summarise)) {}

  std::vector<Need> needs(const Box& /*box*/) const override { return {{rows_.plane.field, rows_.box}}; }

 private:
  void make(const Box& /*box*/, float* out) override {
    const Scratch rows(rows_.box.count());
    rows_.plane.read(rows_.box, rows.data());
    summarise_({rows.data(), rows_.box.count()}, out);
  }

  Summary rows_;
  Summarise summarise_;
};

Summary summarise_rows(FieldGraph& graph, Plane input, size_t count, RowSummaryField::Summarise summarise) {
  Box box = graph.image().samples;
  box.first[0] = 0;
  box.end[0] = static_cast<int64_t>(count);
  return {graph.add<RowSummaryField>(graph, input, box.end[0], std::move(summarise)), box};
}

Summary summarise_image(FieldGraph& graph, const Summary& rows, size_t count, ImageSummaryField::Summarise summarise) {
  const auto width = static_cast<int64_t>(count);
  return {graph.add<ImageSummaryField>(rows, width, std::move(summarise)), {{}, {width, 1, 1}}};
}

// One sample from each of `count` equal stretches. Chance picks it, or a regular pattern could hide between the picks.
void pick_from_row(std::span<const float> row, uint64_t row_number, size_t count, float* out) {
  Random random(scramble(row_number));
  for (size_t k = 0; k < count; ++k) out[k] = row[(k * row.size() + random.next() % row.size()) / count];
}

// Other threads wait for this, and std::sort would take longer than the rest of the filter.
void sort_by_radix(std::span<float> values) {
  const Scratch spare(values.size());
  std::span<float> other(spare.data(), values.size());
  for (uint32_t shift = 0; shift < 32; shift += 8) {
    const auto digit_of = [shift](float value) {
      const auto bits = std::bit_cast<uint32_t>(value);
      return (bits ^ ((0U - (bits >> 31U)) | 0x80000000U)) >> shift & 0xFFU;
    };
    std::array<size_t, 256> starts{};
    for (const float value : values) ++starts[digit_of(value)];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), size_t{0});
    for (const float value : values) other[starts[digit_of(value)]++] = value;
    std::swap(values, other);
  }
}

void tabulate_quantiles(std::span<float> picks, float* table) {
  sort_by_radix(picks);
  for (size_t k = 0; k < kQuantiles; ++k) {
    table[k] = picks[k * (picks.size() - 1) / (kQuantiles - 1)];
    const auto [first, end] = std::equal_range(picks.begin(), picks.end(), table[k]);
    const auto twice_middle = static_cast<double>((first - picks.begin()) + (end - picks.begin()));
    table[kQuantiles + k] = static_cast<float>(twice_middle / static_cast<double>(2 * picks.size()));
  }
}

}  // namespace

Summary image_bounds(FieldGraph& graph, Plane input) {
  const auto find_bounds = levels_kernels(graph.kernels()).find_bounds;
  const auto of_row = [=](std::span<const float> row, uint64_t /*row_number*/, float* out) { find_bounds(row, out); };
  return summarise_image(graph, summarise_rows(graph, input, 2, of_row), 2, find_bounds);
}

Summary image_quantiles(FieldGraph& graph, Plane input) {
  const Box& image = graph.image().samples;
  const size_t rows = image.size(1) * image.size(2);
  const size_t count = std::min(image.size(0), (kPicks + rows - 1) / rows);
  const auto of_row = [=](std::span<const float> row, uint64_t row_number, float* out) {
    pick_from_row(row, row_number, count, out);
  };
  return summarise_image(graph, summarise_rows(graph, input, count, of_row), 2 * kQuantiles, tabulate_quantiles);
}

}  // namespace nb
