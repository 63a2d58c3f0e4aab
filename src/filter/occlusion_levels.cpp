#include "filter/occlusion_levels.h"

#include <cmath>
#include <numbers>

namespace nb {
namespace {

// Its samples lie midway between the finer ones. An axis that is coarse already waits for the other.
Lattice skyline_lattice(const Lattice& fine) {
  Lattice coarse = fine;
  for (size_t axis = 0; axis < 2; ++axis) {
    if (fine.spacing[axis] > std::numbers::sqrt2 * fine.spacing[1 - axis]) continue;
    const int64_t period = fine.period[axis];
    coarse.period[axis] = (period + 1) / 2;
    // A period of one sample is constant, so any spacing suits it.
    double& spacing = coarse.spacing[axis];
    spacing *= period > 1 ? static_cast<double>(period) / static_cast<double>(coarse.period[axis]) : 2;
    // Without a tile it is laid out from the origin of p, so that chunks of one texture share it.
    coarse.start[axis] = period > 0 ? fine.start[axis] + (spacing - fine.spacing[axis]) / 2
                                    : (std::floor(fine.start[axis] / spacing) + 0.5) * spacing;
  }
  return coarse;
}

// The two fine samples that a coarse one lies between, along an axis.
struct Bracket {
  Bracket(const AxisPlaces& places, int64_t sample)
      : first(static_cast<int64_t>(std::floor(places(sample)))),
        step(places.ratio == 1 ? 0 : 1),
        share(static_cast<float>(places(sample) - static_cast<double>(first))) {}

  int64_t first;
  int64_t step;  // to the second
  float share;   // of that step
};

// From a sample to the next, as far as the slopes on both sides bear it out. A cliff or a crest has none.
float steady_rise(const float* at, int64_t step) {
  const float before = 2 * (at[0] - at[-step]);
  const float after = 2 * (at[2 * step] - at[step]);
  const float least = std::min(std::max(before, after), 0.0F);
  const float most = std::max(std::min(before, after), 0.0F);
  return std::min(std::max(at[step] - at[0], least), most);
}

// One height for the four from `at`.
float skyline_height(const float* at, int64_t right, int64_t down, float share_x, float share_y) {
  // Carry each along the slope, to the coarse sample's place.
  const float rise_x = (steady_rise(at, right) + steady_rise(at + down, right)) / 2;
  const float rise_y = (steady_rise(at, down) + steady_rise(at + right, down)) / 2;
  const float a = at[0];
  const float b = at[right] - rise_x;
  const float c = at[down] - rise_y;
  const float d = at[down + right] - rise_x - rise_y;
  const float ground = std::min(std::min(a, b), std::min(c, d));

  // Seen along an axis, the higher of two hides the lower. Side by side, their shade grows with their squares.
  const auto shade = [&](float near, float far) {
    const float above = std::max(near, far) - ground;
    return above * above;
  };
  const float most_shade = std::max(shade(a, b) + shade(c, d), shade(a, c) + shade(b, d));
  const float height = ground + (std::sqrt(most_shade / 2) + rise_x * share_x + rise_y * share_y);
  return std::min(std::max(std::max(at[0], at[right]), std::max(at[down], at[down + right])), height);
}

class SkylineField : public Field {
 public:
  SkylineField(const FieldGraph& graph, Plane height, const Lattice& lattice)
      : Field(lattice, graph.usual_page(lattice)),
        height_(height),
        places_{{{lattice, height.lattice(), 0}, {lattice, height.lattice(), 1}}} {}

  std::vector<Need> needs(const Box& box) const override {
    Box needed = box;
    for (size_t axis = 0; axis < 2; ++axis) {
      needed.first[axis] = Bracket(places_[axis], box.first[axis]).first - 1;
      needed.end[axis] = Bracket(places_[axis], box.end[axis] - 1).first + 3;
    }
    return {{height_.field, needed}};
  }

 private:
  void make(const Box& box, float* out) override {
    const Box needed = needs(box)[0].box;
    const Scratch heights(needed.count());
    height_.read(needed, heights.data());

    std::vector<Bracket> columns;
    for (int64_t x = box.first[0]; x < box.end[0]; ++x) columns.emplace_back(places_[0], x);
    for (int64_t y = box.first[1]; y < box.end[1]; ++y) {
      const Bracket row(places_[1], y);
      const int64_t down = row.step * static_cast<int64_t>(needed.size(0));
      for (const Bracket& column : columns) {
        const float* const at = &heights[needed.offset_of({column.first, row.first, box.first[2]})];
        *out++ = skyline_height(at, column.step, down, column.share, row.share);
      }
    }
  }

  Plane height_;
  std::array<AxisPlaces, 2> places_;
};

}  // namespace

Plane skyline_of(FieldGraph& graph, Plane height) {
  return graph.add<SkylineField>(graph, height, skyline_lattice(height.lattice()));
}

}  // namespace nb
