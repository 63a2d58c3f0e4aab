#include "cpu/cell_patch.h"

#include <algorithm>
#include <bit>

namespace nb {

size_t position_of(const Routine& routine, uint32_t input_slot) {
  const auto slot_of_input = [&](Id input) { return (*routine.graph)[input].slot(); };
  return static_cast<size_t>(std::ranges::find(routine.inputs, input_slot, slot_of_input) - routine.inputs.begin());
}

Id argument_in(const Plan& plan, Id call, uint32_t input_slot) {
  const Graph& graph = *plan.body->graph;
  return graph[call].args.at(position_of(*graph.callee(graph[call]), input_slot));
}

TableRef table_in(const Plan& plan, Id call, uint32_t input_slot) {
  return plan.tables[(*plan.body->graph)[argument_in(plan, call, input_slot)].slot()];
}

CellPatch::CellPatch(Machine& machine, const Plan& plan, Id call)
    : machine_(machine),
      plan_(plan),
      call_(call),
      step_(plan.cell_steps.at(call)),
      points_(machine.action(step_.points)),
      results_(step_.points->outputs.size()),
      outputs_(results_.size()) {
  for (size_t k = 0; k < cells_.size(); ++k) cells_[k].words = machine.scratch(k);
}

Ids CellPatch::operands_needed(size_t varying) {
  const std::array<size_t, 3> axes = {step_.axes.lane, step_.axes.row, 2};
  Ids needed;
  for (const Id input : step_.points->inputs) {
    const uint32_t input_slot = (*step_.points->graph)[input].slot();
    const auto axis = static_cast<size_t>(std::ranges::find(axes, input_slot - slot::kCell) - axes.begin());
    if (axis >= varying) {
      borrowed_.push_back(operands_.size());
      needed.push_back(argument(input_slot));
    }
    operands_.push_back(axis < varying ? &cells_[axis] : nullptr);
  }
  for (const Operand& output : outputs_) operands_.push_back(&output);
  return needed;
}

void CellPatch::evaluate(const Operand* const* operands, const std::array<uint32_t, 3>& first, const Size3& size) {
  constexpr size_t kPiece = 256;
  for (size_t k = 0; k < borrowed_.size(); ++k) operands_[borrowed_[k]] = operands[k];
  const size_t total = (count_of(size) + kUnit - 1) / kUnit * kUnit;
  if (total > capacity_) {
    capacity_ = std::bit_ceil(total);
    for (uint32_t*& result : results_) result = machine_.allocate(capacity_);
  }
  for (size_t done = 0; done < total; done += kPiece) {
    const size_t count = std::min(kPiece, total - done);
    machine_.kernels().number_cells({first, size[0], size[1]}, done, count, cells_.data());
    for (size_t k = 0; k < results_.size(); ++k) outputs_[k].words = results_[k] + done;
    points_(operands_.data(), count);
  }
}

}  // namespace nb
