#include "plan/plan.h"

#include "graph/leaves.h"
#include "plan/hoist.h"

namespace nb {

Plan make_plan(const std::shared_ptr<Graph>& graph, const Ids& channels, const InputFields& fields, bool use_grid) {
  Plan plan = hoist(graph, lower(*graph, channels, fields, use_grid ? Lowering::Grid : Lowering::General));
  plan.fields = fields;
  return plan;
}

LinearAnalysis analyse_samples(const Graph& graph, double time) {
  std::map<uint32_t, Linear> inputs = {{slot_of(Leaf::Time), {time, {}, true}}};
  for (size_t axis = 0; axis < 3; ++axis) {
    Linear line{0, {}, true};
    line.rate[axis] = 1;
    inputs[slot_of(Leaf::Sample, axis)] = inputs[slot_of(Leaf::Pixel, axis)] = line;
  }
  return {graph, inputs};
}

}  // namespace nb
