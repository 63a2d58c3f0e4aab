// A run of cells along one axis. Cells wrap at 2^32, so only their differences mean anything.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nb {

struct CellRange {
  CellRange() = default;
  // What a run of table entries covers. They must only rise or only fall, as grid_check.cpp makes sure.
  CellRange(const uint32_t* cells, size_t samples) {
    const bool falling = static_cast<int32_t>(cells[samples - 1] - cells[0]) < 0;
    first = cells[falling ? samples - 1 : 0];
    count = cells[falling ? 0 : samples - 1] - first + size_t{1};
  }

  uint32_t last() const { return first + static_cast<uint32_t>(count - 1); }
  bool holds(uint32_t cell) const { return cell - first < count; }
  bool holds(const CellRange& other) const { return holds(other.first) && holds(other.last()); }

  uint32_t first = 0;
  size_t count = 0;
};

}  // namespace nb
