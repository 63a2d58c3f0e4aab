// The kernels of smears. All lengths are in samples.
#pragma once

#include <span>

#include "cpu/kernels.h"
#include "graph/filter_spec.h"

namespace nb {

// A point of a straight path.
struct PathTap {
  std::ptrdiff_t offset = 0;  // from a result's place in the input to the sample above and left of the point
  float right = 0;            // how far the point lies from that sample
  float down = 0;
};

struct StraightPath {
  std::span<const PathTap> taps;
  size_t row_stride = 0;  // of the input
  SmearCombine combine = SmearCombine::Mean;
  float weight = 0;  // of each tap in a mean
};

// A curved path reads cells: the value, the flow's two parts and its length, side by side, so that one load gets all.
constexpr size_t kCellFloats = 4;

struct CellSources {
  const float* values = nullptr;
  std::array<const float*, 2> flow{};
  // These two are in the units of the flow.
  float limit = 0;
  std::array<float, 2> samples_per_unit{};
};

struct CurvedPaths {
  const float* first_cell = nullptr;  // where the first path starts; the others start to its right
  size_t row_stride = 0;              // in cells
  std::array<float, 2> reach{};       // cells lie this far around each start, and one more to the right and below
  SmearCombine combine = SmearCombine::Mean;
};

constexpr size_t kPathsAtOnce = 32;

struct SmearKernels {
  // Combines the taps with what `out` holds already. It reads on to a whole vector, but changes only `count` results.
  void (*fold_taps)(const StraightPath& path, const float* in, size_t count, float* out);
  // Works on whole vectors.
  void (*pack_cells)(const CellSources& sources, size_t count, float* cells);
  // For up to kPathsAtOnce results.
  void (*follow_paths)(const CurvedPaths& paths, size_t count, float* out);
};

SmearKernels smear_kernels(const KernelSet& set);

}  // namespace nb
