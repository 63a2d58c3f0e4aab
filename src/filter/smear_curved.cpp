// A smear whose flow varies, so that each sample follows a path of its own.
#include <cmath>

#include "base/error.h"
#include "base/limits.h"
#include "filter/smear.h"
#include "filter/smear_kernels.h"

namespace nb {
namespace {

// A shorter path is lost in rounding.
constexpr double kShortestCurve = 1e-9;
constexpr int64_t kRowsPackedAtOnce = 16;

class CurvedSmearField : public Field {
 public:
  CurvedSmearField(const FieldGraph& graph, Plane input, const Flow& flow, const Index3& reach, SmearCombine combine)
      : Field(input.lattice(), page_for(reach)),
        input_(input),
        flow_(flow),
        reach_(reach),
        combine_(combine),
        kernels_(smear_kernels(graph.kernels())) {}

  std::vector<Need> needs(const Box& box) const override {
    const Box needed = within_reach(box);
    return {{input_.field, needed}, {flow_.right.field, needed}, {flow_.down.field, needed}};
  }

 private:
  // Pages grow with the margin, so that packing it costs less than following the paths.
  static Index3 page_for(const Index3& reach) {
    return {std::clamp<int64_t>(2 * reach[0], 256, 512), std::clamp<int64_t>(reach[1], 64, 256), 1};
  }

  Box within_reach(const Box& box) const {
    Box needed = box.grown(reach_);
    ++needed.end[0];
    ++needed.end[1];
    return needed;
  }

  void make(const Box& box, float* out) override {
    const Box needed = within_reach(box);
    const Scratch cells(needed.count() * kCellFloats);
    pack(needed, cells.data());

    // Going down before across keeps the cells of neighbouring paths in the cache.
    CurvedPaths paths{
        nullptr, needed.size(0), {static_cast<float>(reach_[0]), static_cast<float>(reach_[1])}, combine_};
    for (Index3 at = box.first; at[0] < box.end[0]; at[0] += static_cast<int64_t>(kPathsAtOnce)) {
      const size_t count = std::min(kPathsAtOnce, static_cast<size_t>(box.end[0] - at[0]));
      for (at[1] = box.first[1]; at[1] < box.end[1]; ++at[1]) {
        paths.first_cell = &cells[needed.offset_of(at) * kCellFloats];
        kernels_.follow_paths(paths, count, out + box.offset_of(at));
      }
    }
  }

  void pack(const Box& box, float* cells) const {
    const size_t most = box.size(0) * kRowsPackedAtOnce;
    const Scratch values(most);
    const Scratch right(most);
    const Scratch down(most);
    const Point& spacing = lattice().spacing;
    const CellSources sources{values.data(),
                              {right.data(), down.data()},
                              static_cast<float>(flow_.limit),
                              {static_cast<float>(1 / spacing[0]), static_cast<float>(1 / spacing[1])}};

    for (Box rows = box; rows.first[1] < box.end[1]; rows.first[1] = rows.end[1]) {
      rows.end[1] = std::min(rows.first[1] + kRowsPackedAtOnce, box.end[1]);
      input_.read(rows, values.data());
      flow_.right.read(rows, right.data());
      flow_.down.read(rows, down.data());
      kernels_.pack_cells(sources, rows.count(), cells + box.offset_of(rows.first) * kCellFloats);
    }
  }

  Plane input_;
  Flow flow_;
  Index3 reach_;
  SmearCombine combine_;
  SmearKernels kernels_;
};

}  // namespace

Plane smeared_along(FieldGraph& graph, Plane input, const Flow& flow, SmearCombine combine) {
  const Point& spacing = input.lattice().spacing;
  const double longest = flow.limit / std::min(spacing[0], spacing[1]);
  if (longest < kShortestCurve) return input;
  NB_ASSERT(longest <= limits::kCurvedSmear);

  const auto reach = [&](size_t axis) { return static_cast<int64_t>(std::ceil(flow.limit / spacing[axis])); };
  return graph.add<CurvedSmearField>(graph, input, flow, Index3{reach(0), reach(1), 0}, combine);
}

}  // namespace nb
