// Where a worker is in its band. cpu_backend.h draws patches and blocks.
#pragma once

#include "cpu/kernels.h"
#include "plan/axis_tables.h"

namespace nb {

static_assert(AxisTables::kPadding % kPatchWidth == 0, "a patch reads its tables past the image's right edge");

struct Cursor {
  const AxisTables* tables = nullptr;
  Size3 patch{};  // its first sample, in the window
  Size3 subsample{};
  size_t width = 0;  // a power of two, from kUnit to kPatchWidth; it may reach past the window
  size_t patch_rows = 0;
  size_t block_row = 0;  // within the patch; each visit starts at 0 and goes down without a gap
  uint64_t visit = 0;    // counts from 1, and changes with the patch and with the sub-sample

  // The table's entries from the patch's first sample on.
  const uint32_t* entries(TableRef table) const {
    return tables->row(table, subsample[table.axis]) + patch[table.axis];
  }
};

}  // namespace nb
