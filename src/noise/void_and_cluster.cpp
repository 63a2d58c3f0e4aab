// Each dot crowds the cells around it by a Gaussian. The largest void is the empty cell that is least crowded, and the
// tightest cluster is the dot that is most so.
//
// On a torus, what the dots do not crowd the gaps do, so removing clusters is filling the voids of the negative.
// Filling is then the only operation, and it only ever raises crowding, which lets the search for a void be lazy.
#include "noise/void_and_cluster.h"

#include <algorithm>
#include <cstring>
#include <functional>
#include <queue>

#include "base/assert.h"
#include "base/hash.h"
#include "base/limits.h"

namespace nb {
namespace {

// Crowding is at most 37 times a dot's peak, so a dot's mark lies above it all, and their sum fits 31 bits.
constexpr int32_t kDotPeak = 1 << 24;
constexpr int32_t kDotMark = 1 << 30;
// Cells that no dot reaches start this unequal, so that chance orders them and not their numbers.
constexpr uint32_t kTieBreak = 1 << 8;
constexpr size_t kSearchRun = 64;  // cells that are searched together

using Quad = std::array<int32_t, 4>;

// A dot's Gaussian along one line of x.
struct DotRow {
  // All three count from the corner of the box around the dot.
  size_t x = 0;
  size_t y = 0;
  size_t z = 0;
  std::vector<Quad> weights{};  // padded with zeros
};

// Each unit of squared distance keeps 4/5 of the weight in 2D and 3/4 in 3D: deviations of 1.5 and 1.3 cells.
int32_t dot_weight(size_t dims, int squared_distance) {
  const int32_t parts = dims == 2 ? 5 : 4;
  int32_t weight = kDotPeak;
  for (int step = 0; step < squared_distance; ++step) weight -= weight / parts;
  return weight;
}

// The weights that lie less than `reach` + 1 cells from the dot.
std::vector<DotRow> dot_rows(size_t dims, int reach) {
  std::vector<DotRow> rows;
  const int depth = dims == 3 ? reach : 0;
  const auto from_corner = [&](int offset) { return static_cast<size_t>(offset) + static_cast<size_t>(reach); };
  for (int z = -depth; z <= depth; ++z) {
    for (int y = -reach; y <= reach; ++y) {
      DotRow row{0, from_corner(y), from_corner(z)};
      size_t count = 0;
      for (int x = -reach; x <= reach; ++x) {
        const int squared = x * x + y * y + z * z;
        if (squared >= (reach + 1) * (reach + 1)) continue;
        if (count == 0) row.x = from_corner(x);
        if (count % 4 == 0) row.weights.emplace_back();
        row.weights.back()[count++ % 4] = dot_weight(dims, squared);
      }
      if (count > 0) rows.push_back(row);
    }
  }
  return rows;
}

// Through a copy, which compilers turn into one vector addition.
void add_quad(int32_t* cells, const Quad& weights) {
  Quad sums{};
  std::memcpy(sums.data(), cells, sizeof sums);
  for (size_t k = 0; k < 4; ++k) sums[k] += weights[k];
  std::memcpy(cells, sums.data(), sizeof sums);
}

class DotPattern {
 public:
  // It starts empty.
  DotPattern(const MaskShape& shape, uint64_t seed) : sides_(shape.sides), crowding_(shape.cells()) {
    const size_t reach = shape.dims == 2 ? 7 : 4;
    rows_ = dot_rows(shape.dims, static_cast<int>(reach));
    for (size_t axis = 0; axis < 3; ++axis) {
      for (size_t k = 0; k < sides_[axis] + 2 * reach + 3; ++k)
        wrapped_[axis].push_back((k + reach * (sides_[axis] - 1)) % sides_[axis]);
    }
    Random random(seed);
    for (int32_t& crowding : crowding_) crowding = static_cast<int32_t>(random.below(kTieBreak));
  }

  // Puts a dot in the largest void, `count` times, and returns where.
  std::vector<uint32_t> fill_voids(size_t count) {
    // Each run waits under the least crowding that it had when last searched, which is no more than it has now.
    NB_ASSERT(count <= crowding_.size());
    using Waiting = std::pair<int32_t, uint32_t>;
    std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> runs;
    for (uint32_t first = 0; first < crowding_.size(); first += kSearchRun) runs.emplace(least_in_run(first), first);

    // So the foremost run holds the largest void, if its figure is still true.
    std::vector<uint32_t> filled;
    while (filled.size() < count) {
      const auto [least, first] = runs.top();
      runs.pop();
      if (least_in_run(first) == least) {
        const auto cell = std::find(crowding_.begin() + first, crowding_.end(), least) - crowding_.begin();
        filled.push_back(static_cast<uint32_t>(cell));
        add_dot(filled.back());
      }
      runs.emplace(least_in_run(first), first);
    }
    return filled;
  }

  // Dots for gaps, and gaps for dots.
  DotPattern negative() const {
    DotPattern other = *this;
    for (int32_t& crowding : other.crowding_) crowding = kDotMark - crowding;
    return other;
  }

 private:
  int32_t least_in_run(size_t first) const {
    const int32_t* const run = &crowding_[first];
    if (first + kSearchRun > crowding_.size()) return *std::min_element(run, run + (crowding_.size() - first));
    // A loop of fixed length runs on vectors.
    int32_t least = run[0];
    for (size_t k = 0; k < kSearchRun; ++k) least = std::min(least, run[k]);
    return least;
  }

  void add_dot(size_t cell) {
    crowding_[cell] += kDotMark;
    const size_t x = cell % sides_[0];
    const size_t y = cell / sides_[0] % sides_[1];
    const size_t z = cell / sides_[0] / sides_[1];
    for (const DotRow& row : rows_) {
      int32_t* const line = &crowding_[(wrapped_[2][z + row.z] * sides_[1] + wrapped_[1][y + row.y]) * sides_[0]];
      const size_t* columns = &wrapped_[0][x + row.x];
      for (const Quad& weights : row.weights) {
        if (columns[0] + 3 == columns[3]) {
          add_quad(line + columns[0], weights);
        } else {
          for (size_t k = 0; k < 4; ++k) line[columns[k]] += weights[k];
        }
        columns += 4;
      }
    }
  }

  std::array<size_t, 3> sides_;
  std::vector<int32_t> crowding_;  // of each cell, with the mark where it has a dot
  std::vector<DotRow> rows_;
  std::array<std::vector<size_t>, 3> wrapped_;  // by axis: a dot's coordinate plus a place in its box, on the torus
};

}  // namespace

std::vector<uint32_t> void_and_cluster_order(const MaskShape& shape, uint64_t seed) {
  NB_ASSERT(shape.cells() >= 1 && shape.cells() <= limits::kMaskCells);

  // Cover a tenth of the cells. Dots that were put in voids are even already, and need none of the paper's swapping.
  DotPattern pattern(shape, seed);
  const size_t initial = shape.cells() / 10;
  pattern.fill_voids(initial);

  // Those dots come first, those of the tightest clusters last. The other cells follow.
  std::vector<uint32_t> order = pattern.negative().fill_voids(initial);
  std::ranges::reverse(order);
  const std::vector<uint32_t> rest = pattern.fill_voids(shape.cells() - initial);
  order.insert(order.end(), rest.begin(), rest.end());
  return order;
}

}  // namespace nb
