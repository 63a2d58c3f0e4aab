// Cell steps on the CPU: the work that belongs to a cell is done once for all its samples in a tile or a block.
#pragma once

#include "cpu/cursor.h"
#include "cpu/program.h"

namespace nb {

// Whether a frame's tables are as regular as the lattice and Worley overrides need. Scattered steps check each block.
bool suits_grid_kernels(const Plan& plan, const AxisTables& tables);

// Lattice steps that add to one another run as one, under the last of them.
std::map<Id, Override> lattice_overrides(Machine& machine, const Plan& plan, const Cursor& cursor);
Override worley_override(Machine& machine, const Plan& plan, Id call, const Cursor& cursor);
// Nothing where the instruction set has no kernel for the step.
std::optional<Override> scattered_override(Machine& machine, const Plan& plan, Id call);

template <class Runner>
Override override_with(const std::shared_ptr<Runner>& runner) {
  return {[runner](const Operand* const* operands, size_t count) { runner->run(operands, count); }, runner->args};
}

}  // namespace nb
