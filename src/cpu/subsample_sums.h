// Averages the sub-samples of a patch. They are added in a fixed order, so every machine gets the same bits.
#pragma once

#include "cpu/cursor.h"
#include "cpu/machine.h"

namespace nb {

class SubsampleSums {
 public:
  SubsampleSums(Machine& machine, const Plan& plan, const Cursor& cursor);

  // Starts the patch at the cursor, which is to get that many sub-samples.
  void clear(size_t subsamples);
  // These two work on the block at the cursor. `means` divides in place, so it comes once and last.
  void add(const std::vector<const Operand*>& channels, size_t count);
  const std::vector<const Operand*>& means(size_t count);

 private:
  void move_to_block();

  const Plan& plan_;
  const Cursor& cursor_;
  Kernel add_;
  Kernel divide_;
  Operand subsample_count_;
  std::vector<uint32_t> sums_;          // floats, by channel, then row of the patch, then column
  std::vector<Operand> blocks_;         // each channel's part of sums_ for the block at the cursor
  std::vector<const Operand*> result_;  // points to each of blocks_
};

}  // namespace nb
