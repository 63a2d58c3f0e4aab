#include "filter/distance_crossings.h"

#include <bit>
#include <cmath>

namespace nb {
namespace {

// In samples. A cubic that differs from the straight line by more is not following a smooth mask.
constexpr double kLargestBend = 0.1;

class CrossedCellsField : public Field {
 public:
  CrossedCellsField(Plane mask, const CrossingCells& cells)
      : Field(cells.lattice(), cells.lattice().is_volume ? Index3{8, 4, 1} : Index3{16, 4, 1}),
        mask_(mask),
        cells_(cells) {}

  std::vector<Need> needs(const Box& box) const override { return {{mask_.field, with_border(box)}}; }

 private:
  Box with_border(const Box& cells) const {
    Box box = cells_.samples_of(cells);
    for (size_t axis = 0; axis < lattice().dims(); ++axis) ++box.end[axis];
    return box;
  }

  void make(const Box& box, float* out) override {
    constexpr uint32_t kAbove = 1;
    constexpr uint32_t kBelow = 2;
    for (Index3 at = box.first; at[2] < box.end[2]; ++at[2]) {
      for (at[1] = box.first[1]; at[1] < box.end[1]; ++at[1]) {
        const Box strip = with_border({at, {box.end[0], at[1] + 1, at[2] + 1}});
        const Scratch samples(strip.count());
        mask_.read(strip, samples.data());

        const size_t width = strip.size(0);
        std::vector<uint32_t> sides(width);
        for (const float* row = samples.data(); row < samples.data() + strip.count(); row += width) {
          for (size_t x = 0; x < width; ++x) sides[x] |= row[x] > kMaskLevel ? kAbove : kBelow;
        }

        for (int64_t cell = box.first[0]; cell < box.end[0]; ++cell) {
          const int64_t last = cells_.first_sample(cell + 1, 0);
          uint32_t seen = 0;
          for (int64_t x = cells_.first_sample(cell, 0); x <= last; ++x)
            seen |= sides[static_cast<size_t>(x - strip.first[0])];
          *out++ = seen == (kAbove | kBelow) ? 1 : 0;
        }
      }
    }
  }

  Plane mask_;
  CrossingCells cells_;
};

// How far from `from` to `to` the level lies: the straight line's answer, and a step towards that of the cubic.
double share_to_level(double before, double from, double to, double after) {
  const double per_rise = 1 / (to - from);
  const double share = (kMaskLevel - from) * per_rise;
  const double bend = (2 - share) * (before - 2 * from + to) + (1 + share) * (from - 2 * to + after);
  const double step = share * (1 - share) * (1.0 / 6) * bend * per_rise;
  return std::min(std::max(share + std::min(std::max(step, -kLargestBend), kLargestBend), 0.0), 1.0);
}

}  // namespace

CrossingCells::CrossingCells(const Lattice& samples) : samples_(samples), cells_(samples) {
  for (size_t axis = 0; axis < samples.dims(); ++axis) {
    sides_[axis] = block_side(samples.dims()) / 2;
    cells_.spacing[axis] *= static_cast<double>(sides_[axis]);
    cells_.period[axis] = (samples.period[axis] + sides_[axis] - 1) / sides_[axis];
  }
}

int64_t CrossingCells::first_sample(int64_t cell, size_t axis) const {
  const int64_t period = cells_.period[axis];
  const int64_t tile = period == 0 || (cell >= 0 && cell < period) ? 0 : floor_quotient(cell, period);
  return tile * samples_.period[axis] + (cell - tile * period) * sides_[axis];
}

Box CrossingCells::samples_of(const Box& cells) const {
  Box samples;
  for (size_t axis = 0; axis < 3; ++axis) {
    samples.first[axis] = first_sample(cells.first[axis], axis);
    samples.end[axis] = first_sample(cells.end[axis], axis);
  }
  return samples;
}

Box CrossingCells::cells_of(const Box& samples) const {
  Box cells;
  for (size_t axis = 0; axis < 3; ++axis) {
    const int64_t period = samples_.period[axis];
    const auto cell_of = [&](int64_t sample) {
      const int64_t tile = period == 0 ? 0 : floor_quotient(sample, period);
      return tile * cells_.period[axis] + floor_quotient(sample - tile * period, sides_[axis]);
    };
    cells.first[axis] = cell_of(samples.first[axis]);
    cells.end[axis] = cell_of(samples.end[axis] - 1) + 1;
  }
  return cells;
}

Box CrossingCells::support_of(const Box& cells) const {
  Box box = samples_of(cells);
  for (size_t axis = 0; axis < samples_.dims(); ++axis) {
    box.first[axis] -= 1;
    box.end[axis] += 2;
  }
  return box;
}

Plane crossed_cells(FieldGraph& graph, Plane mask) {
  return graph.add<CrossedCellsField>(mask, CrossingCells(mask.lattice()));
}

CrossingStore::Entry CrossingStore::add(const Index3& cell) {
  const Box one{cell, {cell[0] + 1, cell[1] + 1, cell[2] + 1}};
  const Box support = cells_.support_of(one);
  const Scratch samples(support.count());
  mask_.read(support, samples.data());
  find_crossed_edges(cells_.samples_of(one), support, samples.data());

  const Entry entry{used_, edges_.size()};
  used_ += 2 * mask_.lattice().dims() * entry.count;
  rows_.resize(used_ + FloatBuffer::kOverrun);
  if (mask_.lattice().is_volume) {
    place_crossings<3>(support, samples.data(), &rows_[entry.first]);
  } else {
    place_crossings<2>(support, samples.data(), &rows_[entry.first]);
  }
  return entry;
}

void CrossingStore::find_crossed_edges(const Box& own, const Box& support, const float* samples) {
  const size_t height = support.size(1);
  above_.resize(height * support.size(2));
  mark_above_(samples, support.size(0), above_);

  edges_.clear();
  const bool is_volume = mask_.lattice().is_volume;
  const uint32_t own_columns = (1U << own.size(0)) - 1;
  for (uint32_t z = 0; z < own.size(2); ++z) {
    for (uint32_t y = 0; y < own.size(1); ++y) {
      const uint32_t* const row = &above_[(is_volume ? z + 1U : 0) * height + y + 1];
      const std::array<uint32_t, 3> next = {*row >> 1U, row[1], is_volume ? row[height] : *row};
      for (uint32_t axis = 0; axis < 3; ++axis) {
        for (uint32_t crossed = (*row ^ next[axis]) >> 1U & own_columns; crossed != 0; crossed &= crossed - 1)
          edges_.push_back({{static_cast<uint32_t>(std::countr_zero(crossed)), y, z}, axis});
      }
    }
  }
}

// In double, where no finite mask overflows.
template <size_t Dims>
void CrossingStore::place_crossings(const Box& support, const float* samples, float* rows) const {
  const auto width = static_cast<std::ptrdiff_t>(support.size(0));
  const std::array<std::ptrdiff_t, 3> strides = {1, width, width * static_cast<std::ptrdiff_t>(support.size(1))};
  Point per_step{};
  for (size_t axis = 0; axis < Dims; ++axis) per_step[axis] = 1.0 / metric_.steps[axis];

  const size_t count = edges_.size();
  for (const Edge& edge : edges_) {
    const float* from = samples;
    for (size_t axis = 0; axis < Dims; ++axis) from += std::ptrdiff_t{edge.sample[axis] + 1} * strides[axis];
    const std::ptrdiff_t along = strides[edge.axis];
    const float* const to = from + along;
    const double share = share_to_level(from[-along], *from, *to, to[along]);

    // The normal blends the centred differences at both ends. Across a thin line those cancel, so the edge's own rise
    // is the least that counts.
    const double rise = double{*to} - *from;
    Point normal{};
    double squared = 0;
    for (size_t axis = 0; axis < Dims; ++axis) {
      const std::ptrdiff_t step = strides[axis];
      const double slope = (1 - share) * (double{from[step]} - from[-step]) + share * (double{to[step]} - to[-step]);
      normal[axis] = (axis == edge.axis ? std::max(slope * rise, rise * rise) : slope * rise) * per_step[axis];
      squared += normal[axis] * normal[axis];
    }

    const double per_length = 1 / std::sqrt(squared);
    for (size_t axis = 0; axis < Dims; ++axis) {
      rows[axis * count] = static_cast<float>(edge.sample[axis] + (axis == edge.axis ? share : 0));
      rows[(Dims + axis) * count] = static_cast<float>(normal[axis] * per_length);
    }
    ++rows;
  }
}

}  // namespace nb
