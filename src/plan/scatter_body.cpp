#include "plan/scatter_body.h"

#include <set>

#include "graph/routine.h"

namespace nb {

ScatterBody::ScatterBody(const Graph& graph, Id loop, AxisMasks& masks)
    : graph_(graph), loop_(parts_of(graph[loop])), rounds_around_(graph.open_rounds(loop)) {
  // The body ends at the head's results, at the variables, and at whatever lies outside.
  const Ids body = graph.reachable(loop_.next, [&](Id id) {
    if (is_of_the_head(id)) head_results_.push_back(id);
    if (!is_inside(id) && graph[id].op != Op::Constant) outside_.push_back(id);
    return !is_inside(id) || is_of_the_head(id) || is_own_variable(id);
  });
  find_item_values(body, masks);
}

bool ScatterBody::is_inside(Id id) const { return !std::ranges::includes(rounds_around_, graph_.open_rounds(id)); }

void ScatterBody::find_item_values(const Ids& body, AxisMasks& masks) {
  // What is the same for all the samples that an item reaches.
  std::set<Id> of_item;
  for (const Id id : head_results_) {
    if (graph_[id].result_number() >= kItemCentre) of_item.insert(id);
  }
  const auto is_steady = [&](Id id) { return of_item.contains(id) || (masks(id) & kWithinSlice) == 0; };
  for (const Id id : body) {
    if (std::ranges::all_of(graph_[id].args, is_steady)) of_item.insert(id);
  }

  // The last of those on the way to the next state are handed over, unless they lie in an inner loop.
  const Ids& rounds_of_item = graph_.open_rounds(loop_.head);
  graph_.reachable(loop_.next, [&](Id id) {
    const bool has_one_value = graph_[id].op != Op::Call && graph_[id].op != Op::Loop;
    const bool is_handed_over =
        of_item.contains(id) && has_one_value && std::ranges::includes(rounds_of_item, graph_.open_rounds(id));
    if (is_handed_over) item_values_.push_back(id);
    return is_handed_over || !is_inside(id) || is_of_the_head(id) || is_own_variable(id);
  });
}

std::vector<Type> ScatterBody::item_types() const {
  std::vector<Type> types;
  for (const Id id : item_values_) types.push_back(graph_[id].type);
  return types;
}

ScatterBody::Copies ScatterBody::copies_of_outside(const Values& outside) const {
  Copies copies;
  for (size_t k = 0; k < outside_.size(); ++k) copies[outside_[k]] = outside[k];
  return copies;
}

Values ScatterBody::item_values(Graph& into, const Values& outside, const Values& centre, Value id) const {
  Copies copies = copies_of_outside(outside);
  for (const Id result : head_results_) {
    const uint32_t number = graph_[result].result_number();
    if (number >= kItemCentre) copies[result] = number == kItemId ? id : centre[number - kItemCentre];
  }
  return copy(into, item_values_, copies);
}

Values ScatterBody::next_state(Graph& into, const Values& outside, const Values& item_values, const Values& offset,
                               const Values& state) const {
  Copies copies = copies_of_outside(outside);
  for (const Id result : head_results_) {
    if (graph_[result].result_number() < kItemCentre) copies[result] = offset[graph_[result].result_number()];
  }
  for (size_t k = 0; k < item_values.size(); ++k) copies[item_values_[k]] = item_values[k];
  for (size_t k = 0; k < state.size(); ++k) copies[loop_.carried[k]] = state[k];
  return copy(into, loop_.next, copies);
}

Values ScatterBody::copy(Graph& into, const Ids& roots, Copies copies) const {
  Ids ids = graph_.reachable(roots, [&](Id id) { return copies.contains(id); });
  std::ranges::stable_sort(ids, {}, [&](Id id) { return graph_[id].origin.rank; });
  for (const Id id : ids) {
    const Node& node = graph_[id];
    Values args;
    for (const Id arg : node.args) args.push_back(copies.at(arg));

    // Serials and routines are numbered by each graph for itself.
    if (node.op == Op::Round) {
      copies[id] = new_round(into, node.round_count());
    } else if (node.op == Op::Carried) {
      copies[id] = new_variable(args[1], args[0], node.role());
    } else {
      NB_ASSERT(node.op != Op::Input);
      copies[id] = make_node(into, node.op, node.type,
                             node.op == Op::Call ? into.intern(graph_.callee(node)) : node.attribute, args);
    }
  }

  Values results;
  for (const Id root : roots) results.push_back(copies.at(root));
  return results;
}

}  // namespace nb
