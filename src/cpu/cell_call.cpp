#include "cpu/cell_call.h"

#include <algorithm>

#include "base/assert.h"
#include "cpu/program.h"

namespace nb {

CellCall::CellCall(const Plan& plan, Id call) : plan_(plan), call_(call), slots_(input_slots(*routine())) {
  NB_ASSERT(slots_.size() == arguments().size());
}

const RoutinePtr& CellCall::routine() const {
  const Graph& graph = *plan_.body->graph;
  return graph.callee(graph[call_]);
}

bool CellCall::has_argument(uint32_t first_slot, size_t offset) const {
  return std::ranges::find(slots_, first_slot + offset) != slots_.end();
}

Id CellCall::argument(uint32_t first_slot, size_t offset) const {
  const auto found = std::ranges::find(slots_, first_slot + offset);
  NB_ASSERT(found != slots_.end());
  return arguments()[static_cast<size_t>(found - slots_.begin())];
}

TableRef CellCall::table(uint32_t first_slot, size_t offset) const {
  const Node& input = (*plan_.body->graph)[argument(first_slot, offset)];
  NB_ASSERT(input.op == Op::Input);
  return plan_.tables[input.slot()];
}

}  // namespace nb
