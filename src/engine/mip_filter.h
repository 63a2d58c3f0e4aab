// Makes the rows of a mip level from those of the level before, with the bits of `reduced`.
#pragma once

#include "engine/streamed_field.h"
#include "image/reduce.h"

namespace nb {

class MipFilter {
 public:
  MipFilter(const Size3& from, const Size3& to, const AxisRules& rules);

  const Size3& size() const { return to_; }
  Margins margins(size_t axis) const;

  // One channel of a row. `scratch` is the calling thread's.
  void filter(const ReadyRow& row, size_t channel, std::vector<float>& scratch, float* out) const;

 private:
  // Away from edges, column x reads only the old columns from 2 x - 1 to 2 x + 3, whether their count is even or odd.
  // Such columns need no table of indices, and so can run on vector lanes.
  static constexpr size_t kRunTaps = 5;
  struct ColumnRun {
    size_t first = 0;
    std::array<std::vector<float>, kRunTaps> weights{};  // by tap, and then by column
  };

  bool has_adjacent_taps(const std::vector<Tap>& taps, size_t x) const;
  void filter_along_row(const float* in, float* out) const;

  Size3 from_;
  Size3 to_;
  std::array<AxisTaps, 3> taps_;
  std::vector<ColumnRun> runs_;
  std::vector<size_t> other_columns_;
};

}  // namespace nb
