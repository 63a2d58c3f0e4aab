#include "plan/plan.h"

#include <bit>

#include "plan/axis_masks.h"
#include "plan/lower.h"

namespace nb {
namespace {

// Copies what depends on two axes or more into a graph of its own, whose inputs are tables of the rest.
class Hoister {
 public:
  Hoister(const std::shared_ptr<Graph>& graph, Lowered lowered)
      : graph_(graph), lowered_(std::move(lowered)), masks_(*graph) {}

  Plan run() {
    const Graph& graph = *graph_;
    for (const Id id : graph.reachable(lowered_.channels, [&](Id node) { return masks_.is_hoisted(node); })) copy(id);
    Ids outputs;
    for (const Id channel : lowered_.channels) outputs.push_back(operand(channel));
    plan_.body = make_routine("body", body_, outputs, Stage::Planned);
    for (size_t axis = 0; axis < 3; ++axis)
      plan_.axes[axis] = make_routine("axis", graph_, columns_[axis], Stage::Planned);
    plan_.pool = std::move(lowered_.pool);
    return std::move(plan_);
  }

 private:
  Id table(Id id, size_t axis) {
    const auto [entry, fresh] = inputs_.try_emplace({id, axis});
    if (fresh) {
      entry->second = make_input(*body_, static_cast<uint32_t>(plan_.tables.size()), (*graph_)[id].type).id();
      plan_.tables.push_back({axis, columns_[axis].size()});
      columns_[axis].push_back(id);
    }
    return entry->second;
  }

  Id operand(Id id) {
    const Node& node = (*graph_)[id];
    if (node.op == Op::Constant) return body_->constant(node.number(), node.type);
    if (!masks_.is_hoisted(id)) return copies_.at(id);
    return table(id, masks_(id) == 0 ? 2 : static_cast<size_t>(std::countr_zero(masks_(id))));
  }

  void copy(Id id) {
    Node node = (*graph_)[id];
    const RoutinePtr callee = node.op == Op::Call ? graph_->callee(node) : nullptr;
    const auto step = lowered_.cell_steps.find(id);
    for (size_t k = 0; k < node.args.size(); ++k) {
      // Grid kernels read weights from tables, even ones that came out constant.
      const uint32_t input = step != lowered_.cell_steps.end() ? (*callee->graph)[callee->inputs[k]].slot() : 0;
      const bool is_weight = input >= slot::kLaneWeights && input < slot::kAddend;
      node.args[k] = is_weight ? table(node.args[k], input < slot::kRowWeights ? 0 : 1) : operand(node.args[k]);
    }
    if (callee) node.attribute = body_->intern(callee);
    body_->current.rank = node.origin.rank;
    copies_[id] = body_->add(node);
    if (step != lowered_.cell_steps.end()) plan_.cell_steps[copies_[id]] = step->second;
  }

  std::shared_ptr<Graph> graph_;
  Lowered lowered_;
  AxisMasks masks_;
  std::shared_ptr<Graph> body_ = std::make_shared<Graph>();
  Plan plan_;
  std::array<Ids, 3> columns_;
  std::map<std::pair<Id, size_t>, Id> inputs_;
  std::unordered_map<Id, Id> copies_;
};

}  // namespace

Plan make_plan(const std::shared_ptr<Graph>& graph, const Ids& channels, const InputFields& fields, bool use_grid) {
  verify(*graph, channels, Stage::Placed);
  Plan plan = Hoister(graph, lower(*graph, channels, fields, use_grid ? Lowering::Grid : Lowering::General)).run();
  plan.fields = fields;
  return plan;
}

}  // namespace nb
