#include "cpu/cell_contents.h"

#include <algorithm>
#include <bit>

#include "base/assert.h"

namespace nb {

CellContents::CellContents(Machine& machine, const CellCall& call, size_t box_axes)
    : machine_(machine),
      points_(machine.action_for(call.step().points)),
      arrays_(call.step().points->outputs.size()),
      outputs_(arrays_.size()) {
  NB_ASSERT(box_axes == 2 || box_axes == 3);

  // The box supplies the cells along its own axes.
  const std::array<size_t, 3> noise_axes = {call.step().axes.lane, call.step().axes.row, 2};
  std::map<size_t, const Operand*> supplied;  // by slot
  for (size_t k = 0; k < coordinates_.size(); ++k) {
    coordinates_[k].words = machine.scratch(k);
    if (k < box_axes) supplied.emplace(slot::kCell + noise_axes[k], &coordinates_[k]);
  }

  // The caller supplies every other input.
  for (const uint32_t input_slot : input_slots(*call.step().points)) {
    if (supplied.contains(input_slot)) {
      operands_.push_back(supplied[input_slot]);
    } else {
      uniforms_.push_back(call.argument(input_slot));
      uniform_positions_.push_back(operands_.size());
      operands_.push_back(nullptr);
    }
  }
  for (const Operand& output : outputs_) operands_.push_back(&output);
}

void CellContents::evaluate(OperandSpan uniforms, const std::array<uint32_t, 3>& first_cell, const Size3& size) {
  for (size_t k = 0; k < uniform_positions_.size(); ++k) operands_[uniform_positions_[k]] = uniforms[k];

  // Make room. The machine frees nothing, so the arrays grow by doubling.
  const size_t total = whole_units(count_of(size));
  if (total > capacity_) {
    capacity_ = std::bit_ceil(total);
    for (uint32_t*& array : arrays_) array = machine_.allocate(capacity_);
  }

  // Run the routine over a few cells at a time.
  constexpr size_t kCellsAtOnce = 256;
  for (size_t done = 0; done < total; done += kCellsAtOnce) {
    const size_t count = std::min(kCellsAtOnce, total - done);
    machine_.kernels().cell_coordinates({first_cell, size[0], size[1]}, done, count, coordinates_.data());
    for (size_t k = 0; k < arrays_.size(); ++k) outputs_[k].words = arrays_[k] + done;
    points_(operands_.data(), count);
  }
}

}  // namespace nb
