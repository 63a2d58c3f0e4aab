// Where a mask crosses its level: which cells of the lattice it does so in, and at what points between their samples.
#pragma once

#include "filter/distance_kernels.h"
#include "filter/field_graph.h"

namespace nb {

// Squares or cubes of samples, laid out from sample 0. The last of a tile may be smaller. A cell owns the crossings
// between each of its samples and the next along each axis.
class CrossingCells {
 public:
  explicit CrossingCells(const Lattice& samples);

  // It has a sample for each cell.
  const Lattice& lattice() const { return cells_; }
  int64_t first_sample(int64_t cell, size_t axis) const;
  Box samples_of(const Box& cells) const;
  Box cells_of(const Box& samples) const;
  // All that is read to find the crossings of these cells.
  Box support_of(const Box& cells) const;

 private:
  Lattice samples_;
  Lattice cells_;
  Index3 sides_{1, 1, 1};
};

// For each cell, 1 if a crossing lies within it or on its border, and else 0.
Plane crossed_cells(FieldGraph& graph, Plane mask);

// Finds the crossings of cells, and keeps them. For one thread.
class CrossingStore {
 public:
  struct Entry {
    size_t first = 0;
    size_t count = 0;
  };

  CrossingStore(Plane mask, const CrossingCells& cells, const DistanceMetric& metric, MarkAbove mark_above)
      : mask_(mask), cells_(cells), metric_(metric), mark_above_(mark_above) {}

  Entry add(const Index3& cell);
  // As CellCrossings has them. Valid until the next cell is added.
  const float* rows_of(const Entry& entry) const { return rows_.data() + entry.first; }

 private:
  // Between a sample of the cell and the next along the axis.
  struct Edge {
    std::array<uint32_t, 3> sample;
    uint32_t axis;
  };

  void find_crossed_edges(const Box& own, const Box& support, const float* samples);
  template <size_t Dims>
  void place_crossings(const Box& support, const float* samples, float* rows) const;

  Plane mask_;
  const CrossingCells& cells_;
  const DistanceMetric& metric_;
  MarkAbove mark_above_;
  std::vector<uint32_t> above_;
  std::vector<Edge> edges_;
  std::vector<float> rows_;
  size_t used_ = 0;
};

}  // namespace nb
