#include "filter/distance.h"

#include <cmath>
#include <limits>
#include <optional>

#include "filter/distance_crossings.h"

namespace nb {
namespace {

// These count steps along the finest axis. The last two keep squares finite in floats.
constexpr double kLargestPatch = 2;
constexpr double kFirstSearch = 32;
constexpr double kLongestStep = 1e9;
constexpr double kLongestLimit = 1e15;

constexpr float kGuessGrowth = 1.25F;
constexpr float kSureShare = 0.99F;  // of a guess, leaving room for rounding

double square_of(double length) { return length * length; }

DistanceMetric distance_metric(const Lattice& lattice, double limit) {
  const double unit = *std::min_element(lattice.spacing.begin(), lattice.spacing.begin() + lattice.dims());
  DistanceMetric metric{.steps = {1, 1, 1}, .unit = static_cast<float>(unit), .limit = static_cast<float>(limit)};

  // Patches must meet across the diagonal of a sample. On a tile nothing is farther than across half of its own.
  double patch_squared = 0;
  double farthest_squared = 0;
  for (size_t axis = 0; axis < lattice.dims(); ++axis) {
    const double step = std::min(lattice.spacing[axis] / unit, kLongestStep);
    const auto period = static_cast<double>(lattice.period[axis]);
    metric.steps[axis] = static_cast<float>(step);
    patch_squared += square_of(step / 2);
    farthest_squared += square_of(period > 0 ? (period / 2 + 1) * step : kLongestLimit);
  }
  metric.patch_squared = static_cast<float>(std::min(patch_squared, square_of(kLargestPatch)));
  metric.limit_squared = static_cast<float>(std::min(square_of(limit / unit), farthest_squared) * (1 + kRoundingShare));
  return metric;
}

// What all pages share.
struct DistanceSetup {
  Plane mask;
  Plane crossed;
  CrossingCells cells;
  DistanceMetric metric;
  BlockDistances block_distances;
  MarkAbove mark_above;

  // How far away, squared, a crossing may lie and yet beat one whose point is at that squared distance.
  double with_slack(double squared) const { return squared * (1 + kRoundingShare) + metric.patch_squared; }

  // The cells that matter to a box, if none of its samples is farther than this from a crossing.
  Box cells_near(const Box& box, double squared) const {
    Index3 margin{};
    for (size_t axis = 0; axis < mask.lattice().dims(); ++axis) {
      double reach = std::sqrt(with_slack(squared)) / metric.steps[axis];
      // Past half a tile, a crossing has a nearer twin.
      if (const auto period = static_cast<double>(mask.lattice().period[axis]); period > 0)
        reach = std::min(reach, period / 2 + std::sqrt(with_slack(squared) - squared) / metric.steps[axis]);
      margin[axis] = static_cast<int64_t>(reach) + 1;
    }
    return cells.cells_of(box.grown(margin));
  }
};

// Makes one page.
class DistanceSearch {
 public:
  DistanceSearch(const DistanceSetup& setup, const Box& page, float* out)
      : setup_(setup),
        page_(page),
        out_(out),
        dims_(setup.mask.lattice().dims()),
        side_(block_side(dims_)),
        store_(setup.mask, setup.cells, setup.metric, setup.mark_above),
        block_(static_cast<size_t>(side_ * side_ * (dims_ == 3 ? side_ : 1))) {}

  void run() {
    // Each result replaces the mask's sample, which gives it its sign.
    setup_.mask.read(page_, out_);
    search(page_, gather_candidates());
  }

 private:
  // The corners of a box, as lengths from the page's first sample.
  struct Bounds {
    Point low{};
    Point high{};
  };
  struct Candidate {
    Index3 cell{};
    Index3 first{};  // its first sample
    Bounds bounds{};
    std::optional<CrossingStore::Entry> crossings{};
  };
  using Candidates = std::vector<Candidate*>;

  // A cell's crossings reach one sample past its last, but a box's samples do not.
  Bounds bounds_of(const Box& box, int64_t past_last) const {
    Bounds bounds;
    for (size_t axis = 0; axis < dims_; ++axis) {
      const double step = setup_.metric.steps[axis];
      bounds.low[axis] = static_cast<double>(box.first[axis] - page_.first[axis]) * step;
      bounds.high[axis] = static_cast<double>(box.end[axis] - 1 + past_last - page_.first[axis]) * step;
    }
    return bounds;
  }

  double farthest_squared(const Bounds& a, const Bounds& b) const {
    double squared = 0;
    for (size_t axis = 0; axis < dims_; ++axis)
      squared += square_of(std::max(a.high[axis] - b.low[axis], b.high[axis] - a.low[axis]));
    return squared;
  }

  // The cell that promises the box the least distance.
  const Candidate& best_for(const Bounds& box, const Candidates& candidates) const {
    const Candidate* best = candidates.front();
    double least = farthest_squared(box, best->bounds);
    for (const Candidate* candidate : candidates) {
      const double squared = farthest_squared(box, candidate->bounds);
      best = squared < least ? candidate : best;
      least = std::min(least, squared);
    }
    return *best;
  }

  // Looks no farther than it must, so that a generous limit costs nothing where crossings are near.
  Candidates gather_candidates() {
    const Bounds page = bounds_of(page_, 0);
    const double limit = setup_.metric.limit_squared;
    for (double searched = std::min(limit, square_of(kFirstSearch));;) {
      Candidates found = candidates_in(setup_.cells_near(page_, searched));
      const double enough = found.empty() ? 16 * searched : farthest_squared(page, best_for(page, found).bounds);
      if (searched >= std::min(limit, enough)) return found;
      searched = std::min(limit, enough);
    }
  }

  Candidates candidates_in(const Box& cells) {
    const Scratch crossed(cells.count());
    setup_.crossed.read(cells, crossed.data());
    candidates_.clear();
    const float* is_crossed = crossed.data();
    for (Index3 at = cells.first; at[2] < cells.end[2]; ++at[2]) {
      for (at[1] = cells.first[1]; at[1] < cells.end[1]; ++at[1]) {
        for (at[0] = cells.first[0]; at[0] < cells.end[0]; ++at[0]) {
          if (*is_crossed++ == 0) continue;
          const Box samples = setup_.cells.samples_of({at, {at[0] + 1, at[1] + 1, at[2] + 1}});
          candidates_.push_back({at, samples.first, bounds_of(samples, 1)});
        }
      }
    }
    Candidates all;
    all.reserve(candidates_.size());
    for (Candidate& candidate : candidates_) all.push_back(&candidate);
    return all;
  }

  // Drops the cells that are past the limit, or that the best one beats at every corner of the box, and so all over it.
  Candidates keep_near(const Box& samples, const Candidates& candidates, double limit_squared) const {
    if (candidates.empty()) return {};
    const Bounds box = bounds_of(samples, 0);
    const Bounds& best = best_for(box, candidates).bounds;
    const double promised = farthest_squared(box, best);
    const double slack = setup_.with_slack(promised) - promised;
    const double most_gap = setup_.with_slack(limit_squared);
    Bounds to_best;
    for (size_t axis = 0; axis < dims_; ++axis) {
      to_best.low[axis] = square_of(std::max(box.low[axis] - best.low[axis], best.high[axis] - box.low[axis]));
      to_best.high[axis] = square_of(std::max(box.high[axis] - best.low[axis], best.high[axis] - box.high[axis]));
    }

    Candidates kept(candidates.size());
    size_t count = 0;
    for (Candidate* candidate : candidates) {
      double lag = 0;
      double gap = 0;
      for (size_t axis = 0; axis < dims_; ++axis) {
        const auto gap_to = [&](double low, double high) {
          const double apart = std::max(candidate->bounds.low[axis] - high, low - candidate->bounds.high[axis]);
          return square_of((apart + std::abs(apart)) / 2);
        };
        lag += std::min(gap_to(box.low[axis], box.low[axis]) - to_best.low[axis],
                        gap_to(box.high[axis], box.high[axis]) - to_best.high[axis]);
        gap += gap_to(box.low[axis], box.high[axis]);
      }
      kept[count] = candidate;
      count += std::max(lag - slack, gap - most_gap) <= 0 ? 1 : 0;
    }
    kept.resize(count);
    return kept;
  }

  // Halves the box along the axis on which it has most blocks, until it lies in one.
  void search(const Box& box, const Candidates& outer) {
    const Candidates candidates = keep_near(box, outer, setup_.metric.limit_squared);
    if (candidates.empty()) {
      fill_with_limit(box);
      return;
    }

    Index3 origin{};
    Index3 blocks{};
    for (size_t axis = 0; axis < 3; ++axis) {
      origin[axis] = floor_quotient(box.first[axis], side_) * side_;
      blocks[axis] = (box.end[axis] - origin[axis] + side_ - 1) / side_;
    }
    const auto axis = static_cast<size_t>(std::ranges::max_element(blocks) - blocks.begin());
    if (blocks[axis] == 1) {
      measure_block(box, origin, candidates);
      return;
    }

    Box before = box;
    Box after = box;
    before.end[axis] = after.first[axis] = origin[axis] + blocks[axis] / 2 * side_;
    search(before, candidates);
    search(after, candidates);
  }

  // One rival drops too little where crossings are dense. So a block first looks only a little farther than the last
  // one had to. If every sample finds a crossing that near, the others could not have won, and the bits are the same.
  void measure_block(const Box& box, const Index3& origin, const Candidates& candidates) {
    const DistanceMetric& metric = setup_.metric;
    const bool is_guessed = guess_ < static_cast<float>(side_) / 2 && square_of(guess_) < metric.limit_squared;
    float farthest = 0;
    if (is_guessed) {
      DistanceMetric nearer = metric;
      nearer.limit_squared = guess_ * guess_;
      farthest = fill_block(box, origin, keep_near(box, candidates, nearer.limit_squared), nearer);
    }
    if (!is_guessed || !(farthest < kSureShare * guess_)) farthest = fill_block(box, origin, candidates, metric);
    guess_ = kGuessGrowth * farthest + 1;

    const Box block = block_at(origin);
    for (Index3 at = box.first; at[2] < box.end[2]; ++at[2]) {
      for (at[1] = box.first[1]; at[1] < box.end[1]; ++at[1]) {
        float* const row = out_ + page_.offset_of(at);
        const float* const distances = &block_[block.offset_of(at)];
        for (size_t x = 0; x < box.size(0); ++x) row[x] = signed_by(row[x], distances[x]);
      }
    }
  }

  Box block_at(const Index3& origin) const {
    return {origin, {origin[0] + side_, origin[1] + side_, origin[2] + side_}};
  }

  float fill_block(const Box& box, const Index3& origin, const Candidates& candidates, const DistanceMetric& metric) {
    for (Candidate* candidate : candidates) {
      if (!candidate->crossings) candidate->crossings = store_.add(candidate->cell);
    }
    crossings_.clear();
    for (const Candidate* candidate : candidates) {
      CellCrossings& cell = crossings_.emplace_back();
      cell.rows = store_.rows_of(*candidate->crossings);
      cell.count = candidate->crossings->count;
      for (size_t axis = 0; axis < dims_; ++axis)
        cell.origin[axis] = static_cast<float>(candidate->first[axis] - origin[axis]);
    }

    Box wanted = box;
    for (size_t axis = 0; axis < 3; ++axis) {
      wanted.first[axis] -= origin[axis];
      wanted.end[axis] -= origin[axis];
    }
    return setup_.block_distances(metric, crossings_, wanted, block_.data());
  }

  void fill_with_limit(const Box& box) const {
    const float limit = setup_.metric.limit;
    for (Index3 at = box.first; at[2] < box.end[2]; ++at[2]) {
      for (at[1] = box.first[1]; at[1] < box.end[1]; ++at[1]) {
        float* const row = out_ + page_.offset_of(at);
        for (size_t x = 0; x < box.size(0); ++x) row[x] = signed_by(row[x], limit);
      }
    }
  }

  static float signed_by(float mask, float distance) { return std::copysign(distance, kMaskLevel - mask); }

  const DistanceSetup& setup_;
  Box page_;
  float* out_;
  size_t dims_;
  int64_t side_;                                          // of a block
  float guess_ = std::numeric_limits<float>::infinity();  // at the next block's greatest distance
  CrossingStore store_;
  Scratch block_;
  std::vector<Candidate> candidates_;
  std::vector<CellCrossings> crossings_;
};

// Each page finds the crossings around it again, so pages are taller where those may lie far away.
Index3 distance_page(const DistanceSetup& setup) {
  const bool is_near = setup.metric.limit_squared <= square_of(kFirstSearch);
  return setup.mask.lattice().is_volume ? Index3{64, 64, is_near ? 16 : 32} : Index3{256, is_near ? 128 : 256, 1};
}

class DistanceField : public Field {
 public:
  explicit DistanceField(const DistanceSetup& setup)
      : Field(setup.mask.lattice(), distance_page(setup)), setup_(setup) {}

  std::vector<Need> needs(const Box& box) const override {
    const Box cells = setup_.cells_near(box, setup_.metric.limit_squared);
    return {{setup_.crossed.field, cells}, {setup_.mask.field, setup_.cells.support_of(cells)}};
  }

 private:
  void make(const Box& box, float* out) override { DistanceSearch(setup_, box, out).run(); }

  DistanceSetup setup_;
};

}  // namespace

Plane distance_to(FieldGraph& graph, Plane mask, double limit) {
  const Lattice& lattice = mask.lattice();
  return graph.add<DistanceField>(
      DistanceSetup{mask, crossed_cells(graph, mask), CrossingCells(lattice), distance_metric(lattice, limit),
                    block_distances_kernel(graph.kernels(), lattice.dims()), mark_above_kernel(graph.kernels())});
}

}  // namespace nb
