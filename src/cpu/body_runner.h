// Runs a plan's body over the block at a cursor, and feeds it the axis tables.
//
// A table reaches the body as an operand in one of three ways, by the axis that it follows:
//
//   x   in place: one row of the patch, which the operand's mask repeats down the block
//   y   written out for each block, each row filled with its entry, and only if a kernel needs it
//   z   one unit filled with the patch's only entry, and repeated
#pragma once

#include "cpu/cursor.h"
#include "cpu/program.h"

namespace nb {

class BodyRunner {
 public:
  BodyRunner(Machine& machine, const Plan& plan, const Cursor& cursor);

  // Chooses the program that suits a frame's tables. It comes before any of the calls below.
  void prepare_for(const AxisTables& tables);
  // Once for each visit.
  void bind_tables();
  // The plan's channels, which last until the next run.
  const std::vector<const Operand*>& run(size_t count);
  size_t buffer_count() const { return program_->buffer_count(); }

 private:
  Overrides row_table_overrides() const;
  Overrides filter_sample_overrides() const;
  void read_filter(uint32_t filter, size_t rows, float* out) const;

  Machine& machine_;
  const Plan& plan_;
  const Cursor& cursor_;
  std::vector<TableRef> input_tables_;  // one for each input of the body

  // Both give the same bits. Each is built when a frame first needs it.
  std::optional<Program> grid_program_;
  std::optional<Program> general_program_;
  Program* program_ = nullptr;  // whichever suits the tables with this serial
  uint64_t tables_serial_ = 0;
};

}  // namespace nb
