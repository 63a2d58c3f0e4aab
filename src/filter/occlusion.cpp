#include "filter/occlusion.h"

#include <cmath>
#include <utility>

#include "base/assert.h"
#include "filter/occlusion_levels.h"
#include "filter/occlusion_rays.h"
#include "filter/occlusion_slopes.h"

namespace nb {
namespace {

constexpr size_t kSkyDirections = 24;
// How far a level looks, in its own samples. Further is more exact, until gaps open between the directions. The finest
// level costs the most, and the last does not fade, which would hide the gaps.
constexpr double kLevelReach = 8;
constexpr double kFinestReach = 6;
constexpr double kLastReach = 6;
static_assert(kLastReach <= kFinestReach && kFinestReach <= kLevelReach);
// In samples. On a plane all points of a ray tie, and rounding must not pick among them: raised eyes pick the furthest.
constexpr double kEyeLift = 0.02;
// All that is worked on for a page fits the second cache.
constexpr Index3 kOcclusionPage = {128, 64, 1};

double finest_spacing(const Lattice& lattice) { return std::min(lattice.spacing[0], lattice.spacing[1]); }

// Vectors that straddle cache lines cost twice as much to store.
class AlignedScratch {
 public:
  explicit AlignedScratch(size_t count) : floats_(count + kLine / sizeof(float)) {}

  float* data() const { return floats_.data() + -reinterpret_cast<uintptr_t>(floats_.data()) % kLine / sizeof(float); }

 private:
  static constexpr size_t kLine = 64;
  Scratch floats_;
};

struct HorizonLevel {
  // No box of eyes is wider than `widest`.
  HorizonLevel(Plane plane, const RayRange& distances, int64_t widest)
      : heights(plane), range(distances), row_stride(seen_from({{}, {widest, 1, 1}}).size(0)) {
    for (const RayDirection& direction : ray_directions(kSkyDirections))
      rays.emplace_back(direction, range, heights.lattice().spacing, row_stride);
  }

  // The heights that the samples of a box look at.
  Box seen_from(const Box& box) const {
    Index3 margin{};
    for (size_t axis = 0; axis < 2; ++axis)
      margin[axis] =
          std::max(kSlopeMargin, static_cast<int64_t>(range.furthest() / heights.lattice().spacing[axis]) + 2);
    return box.grown(margin);
  }

  Plane heights;
  RayRange range;
  size_t row_stride;            // of the heights that a page holds
  std::vector<RayPoints> rays;  // for each direction
};

// The three coarser samples that one blends along an axis, by a quadratic B-spline.
struct CoarseBlend {
  CoarseBlend(const AxisPlaces& places, int64_t sample) {
    const double middle = std::floor(places(sample) + 0.5);
    const auto off = static_cast<float>(places(sample) - middle);
    first = static_cast<int64_t>(middle) - 1;
    if (places.ratio != 1)
      weights = {(0.5F - off) * (0.5F - off) / 2, 0.75F - off * off, (0.5F + off) * (0.5F + off) / 2};
  }

  int64_t first = 0;
  std::array<float, 3> weights = {0, 1, 0};
};

// The samples of the coarser lattice whose horizons a box takes.
Box blended_for(Box box, const Lattice& fine, const Lattice& coarse) {
  for (size_t axis = 0; axis < 2; ++axis) {
    const AxisPlaces places(fine, coarse, axis);
    box.first[axis] = CoarseBlend(places, box.first[axis]).first;
    box.end[axis] = CoarseBlend(places, box.end[axis] - 1).first + 3;
  }
  return box;
}

// The search from a box of one level, and through the coarser levels behind it, in one direction after another.
class LevelSearch {
 public:
  LevelSearch(std::span<const HorizonLevel> levels, const Box& box, const OcclusionKernels& kernels)
      : level_(levels[0]),
        kernels_(kernels),
        box_(box),
        held_(level_.seen_from(box)),
        heights_(level_.row_stride * held_.size(1)) {
    NB_ASSERT(held_.size(0) <= level_.row_stride);
    level_.heights.field->read(held_, level_.heights.channel, heights_.data(), level_.row_stride);
    held_.end[0] = held_.first[0] + static_cast<int64_t>(level_.row_stride);
    if (levels.size() == 1) return;

    const Lattice& coarse = levels[1].heights.lattice();
    coarser_ = std::make_unique<LevelSearch>(levels.subspan(1), blended_for(box, lattice(), coarse), kernels);
    // The kernel reads whole vectors, so the last column is repeated.
    const AxisPlaces columns(lattice(), coarse, 0);
    for (size_t k = 0; k < box.size(0) + FloatBuffer::kOverrun; ++k) {
      const CoarseBlend blend(columns, std::min(box.first[0] + static_cast<int64_t>(k), box.end[0] - 1));
      column_firsts_.push_back(static_cast<int32_t>(blend.first - coarser_->box_.first[0]));
      for (size_t tap = 0; tap < 3; ++tap) column_weights_[tap].push_back(blend.weights[tap]);
    }
    const AxisPlaces rows(lattice(), coarse, 1);
    for (int64_t y = box.first[1]; y < box.end[1]; ++y) row_blends_.emplace_back(rows, y);
  }

  void find_surface_slopes(const std::array<float*, 2>& out) const {
    surface_slopes(heights_.data(), held_, box_, lattice().spacing, out);
  }

  void find_horizon_slopes(size_t direction, float* out) const {
    search_rows(direction, [&](const HorizonSearch& row, size_t offset) { kernels_.find_slopes(row, out + offset); });
  }

 private:
  const Lattice& lattice() const { return level_.heights.lattice(); }

  // The horizons of this level's rows, at the columns of the finer level.
  void hand_down(size_t direction, const ColumnBlends& columns, Horizons out) const {
    const AlignedScratch slope(box_.count());
    const AlignedScratch nearness(box_.count());
    const auto lift = static_cast<float>(kEyeLift * finest_spacing(lattice()));
    search_rows(direction, [&](const HorizonSearch& row, size_t offset) {
      kernels_.find_horizons(row, lift, Horizons{slope.data(), nearness.data()} + offset);
    });
    kernels_.widen_rows(columns, slope.data(), box_.size(0), box_.size(1), out.slope);
    kernels_.widen_rows(columns, nearness.data(), box_.size(0), box_.size(1), out.nearness);
  }

  // `search` gets each row, and its offset in the box.
  template <class Search>
  void search_rows(size_t direction, const Search& search) const {
    const size_t width = box_.size(0);
    const AlignedScratch slope(coarser_ ? width * coarser_->box_.size(1) : 0);
    const AlignedScratch nearness(coarser_ ? width * coarser_->box_.size(1) : 0);
    const Horizons beyond{slope.data(), nearness.data()};
    if (coarser_) {
      const auto& [left, middle, right] = column_weights_;
      coarser_->hand_down(direction, {column_firsts_.data(), {left.data(), middle.data(), right.data()}, width},
                          beyond);
    }

    HorizonSearch row{level_.rays[direction].stretch(), &heights_[held_.offset_of(box_.first)], width};
    for (size_t y = 0; y < box_.size(1); ++y, row.heights += held_.size(0)) {
      if (coarser_) {
        row.beyond = beyond + static_cast<size_t>(row_blends_[y].first - coarser_->box_.first[1]) * width;
        row.blend = row_blends_[y].weights;
      }
      search(row, y * width);
    }
  }

  const HorizonLevel& level_;
  const OcclusionKernels& kernels_;
  Box box_;
  Box held_;  // as the heights lie in memory
  Scratch heights_;

  // Unless this is the last level.
  std::unique_ptr<LevelSearch> coarser_;
  std::vector<int32_t> column_firsts_;
  std::array<std::vector<float>, 3> column_weights_;
  std::vector<CoarseBlend> row_blends_;
};

class OcclusionField : public Field {
 public:
  OcclusionField(const FieldGraph& graph, std::vector<HorizonLevel> levels, double strength)
      : Field(levels[0].heights.lattice(), kOcclusionPage),
        levels_(std::move(levels)),
        weight_(static_cast<float>(strength / static_cast<double>(kSkyDirections))),
        kernels_(occlusion_kernels(graph.kernels())) {}

  std::vector<Need> needs(const Box& box) const override {
    std::vector<Need> all;
    Box eyes = box;
    for (size_t k = 0; k < levels_.size(); ++k) {
      if (k > 0) eyes = blended_for(eyes, levels_[k - 1].heights.lattice(), levels_[k].heights.lattice());
      all.push_back({levels_[k].heights.field, levels_[k].seen_from(eyes)});
    }
    return all;
  }

 private:
  void make(const Box& box, float* out) override {
    const LevelSearch search(levels_, box, kernels_);
    const size_t count = box.count();
    const AlignedScratch slope_x(count);
    const AlignedScratch slope_y(count);
    search.find_surface_slopes({slope_x.data(), slope_y.data()});

    const AlignedScratch ahead(count);
    const AlignedScratch behind(count);
    SkySlices slices{{}, {slope_x.data(), slope_y.data()}, ahead.data(), behind.data(), count};
    std::fill_n(out, count, 0);
    for (size_t k = 0; k < kSkyDirections / 2; ++k) {
      search.find_horizon_slopes(k, ahead.data());
      search.find_horizon_slopes(k + kSkyDirections / 2, behind.data());
      slices.direction = {static_cast<float>(directions_[k][0]), static_cast<float>(directions_[k][1])};
      kernels_.add_hidden(slices, out);
    }
    kernels_.open_share(slices, weight_, out);
  }

  std::vector<HorizonLevel> levels_;  // from the finest
  float weight_;                      // of one direction
  OcclusionKernels kernels_;
  std::vector<RayDirection> directions_ = ray_directions(kSkyDirections);
};

}  // namespace

Plane occlusion_of(FieldGraph& graph, Plane height, double radius) {
  NB_ASSERT(!height.lattice().is_volume && radius >= 0);
  // Nothing is known of what lies nearer than a sample, so a smaller radius fades out.
  const double reach = std::max(radius, finest_spacing(height.lattice()));

  std::vector<HorizonLevel> levels;
  int64_t widest = kOcclusionPage[0];
  for (RayRange range{.radius = reach};; range.from = range.to) {
    const double spacing = finest_spacing(height.lattice());
    range.to = (levels.empty() ? kFinestReach : kLevelReach) * spacing;
    range.is_last = reach <= kLastReach * spacing;
    levels.emplace_back(height, range, widest);
    if (range.is_last) break;

    const Plane finer = std::exchange(height, skyline_of(graph, height));
    // A box that lies elsewhere may blend one column more, and another by rounding.
    widest = static_cast<int64_t>(blended_for({{}, {widest, 1, 1}}, finer.lattice(), height.lattice()).size(0)) + 2;
  }
  return graph.add<OcclusionField>(graph, std::move(levels), radius / reach);
}

}  // namespace nb
