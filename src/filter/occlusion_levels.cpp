#include "filter/occlusion_levels.h"

#include <cmath>
#include <numbers>

#include "filter/occlusion_kernels.h"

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

class SkylineField : public Field {
 public:
  SkylineField(const FieldGraph& graph, Plane height, const Lattice& lattice)
      : Field(lattice, graph.usual_page(lattice)),
        height_(height),
        places_{{{lattice, height.lattice(), 0}, {lattice, height.lattice(), 1}}},
        merge_(occlusion_kernels(graph.kernels()).merge_blocks) {}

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

    // Deal the columns into four planes, by their places around a coarse sample, so that vectors can load them.
    const size_t width = box.size(0);
    const size_t plane = width * needed.size(1);
    const Scratch dealt(4 * plane);
    std::vector<Bracket> columns;
    const Scratch shares(width);
    for (size_t x = 0; x < width; ++x)
      shares[x] = columns.emplace_back(places_[0], box.first[0] + static_cast<int64_t>(x)).share;
    for (size_t y = 0; y < needed.size(1); ++y) {
      for (size_t x = 0; x < width; ++x) {
        const float* const at = &heights[y * needed.size(0)] + (columns[x].first - needed.first[0]);
        for (size_t k = 0; k < 4; ++k) dealt[k * plane + y * width + x] = at[static_cast<int64_t>(k) - 1];
      }
    }

    const int64_t right = columns[0].step * static_cast<int64_t>(plane);
    for (int64_t y = box.first[1]; y < box.end[1]; ++y, out += width) {
      const Bracket row(places_[1], y);
      const float* const first = &dealt[plane + static_cast<size_t>(row.first - needed.first[1]) * width];
      merge_({first, right, row.step * static_cast<int64_t>(width), shares.data(), row.share, width}, out);
    }
  }

  Plane height_;
  std::array<AxisPlaces, 2> places_;
  decltype(OcclusionKernels::merge_blocks) merge_;
};

}  // namespace

Plane skyline_of(FieldGraph& graph, Plane height) {
  return graph.add<SkylineField>(graph, height, skyline_lattice(height.lattice()));
}

}  // namespace nb
