#include "graph/loop.h"

#include <unordered_map>

namespace nb {
namespace {

Ids unrolled(Graph& graph, const LoopParts& loop) {
  const Ids body = body_nodes(graph, loop.next, loop.head);
  Ids state;
  for (const Id variable : loop.carried) state.push_back(graph[variable].args[0]);

  for (uint32_t round = 0; round < graph[loop.head].round_count(); ++round) {
    std::unordered_map<Id, Id> copies = {{loop.head, graph.constant(round, Type::Int)}};
    for (size_t k = 0; k < state.size(); ++k) copies[loop.carried[k]] = state[k];
    const auto copy_of = [&](Id id) { return copies.contains(id) ? copies[id] : id; };
    for (const Id id : body) {
      if (copies.contains(id)) continue;
      Node node = graph[id];
      for (Id& arg : node.args) arg = copy_of(arg);
      graph.current = {node.origin.place, node.origin.label, 0};
      copies[id] = graph.add(std::move(node));
    }
    std::ranges::transform(loop.next, state.begin(), copy_of);
  }
  return state;
}

}  // namespace

Ids LoopParts::as_arguments() const {
  NB_ASSERT(carried.size() == next.size());
  Ids arguments = {head, guard};
  arguments.insert(arguments.end(), carried.begin(), carried.end());
  arguments.insert(arguments.end(), next.begin(), next.end());
  return arguments;
}

LoopParts parts_of(const Node& loop) {
  NB_ASSERT(loop.op == Op::Loop && loop.args.size() >= 2 && loop.args.size() % 2 == 0);
  const auto first_next = loop.args.begin() + static_cast<std::ptrdiff_t>(1 + loop.args.size() / 2);
  return {loop.args[0], loop.args[1], {loop.args.begin() + 2, first_next}, {first_next, loop.args.end()}};
}

Id round_of_head(const Graph& graph, Id head) { return graph[head].op == Op::Items ? graph[head].args.back() : head; }

Ids body_nodes(const Graph& graph, const Ids& roots, Id round) {
  return graph.reachable(roots, [&](Id id) { return !graph.is_in_loop(id, round); });
}

// The graph grows with each of these nodes, so its size never repeats as a serial.
Value new_round(Graph& graph, uint32_t count) {
  NB_ASSERT(count > 0);
  return make_node(graph, Op::Round, Type::Int, RoundCount{static_cast<uint32_t>(graph.size()), count}, {});
}

Value new_variable(Value round, Value start, StateRole role) {
  Graph& graph = *round.graph();
  const StateVariable variable{static_cast<uint32_t>(graph.size()), role};
  return make_node(graph, Op::Carried, start.type(), variable, {start, round});
}

Values close_loop(Graph& graph, const LoopParts& parts) {
  const Value loop(graph, graph.add({Op::Loop, Type::Float, {}, parts.as_arguments()}));
  Values results;
  for (uint32_t k = 0; k < parts.carried.size(); ++k)
    results.push_back(make_node(graph, Op::Result, graph[parts.carried[k]].type, ResultNumber{k}, {loop}));
  return results;
}

Values repeat(Graph& graph, uint32_t count, const Values& initial, const LoopStep& step) {
  const Value round = new_round(graph, count);
  Values state;
  for (const Value& start : initial) state.push_back(new_variable(round, start));

  Ids next = ids_in(graph, step(round, state));
  const Id guard = next.size() > state.size() ? next.back() : graph.constant(1, Type::Bool);
  next.resize(state.size());
  return close_loop(graph, {round.id(), guard, ids_in(graph, state), next});
}

Ids unroll_loops(Graph& graph, const Ids& roots, Id round) {
  std::map<Id, Ids> final_states;  // by Loop
  return graph.rewrite(roots, [&](Id /*original*/, Node node) {
    if (node.op == Op::Result && final_states.contains(node.args[0]))
      return final_states[node.args[0]][node.result_number()];
    const Id id = graph.add(std::move(node));
    if (graph[id].op == Op::Loop && graph[id].args[0] == round) final_states[id] = unrolled(graph, parts_of(graph[id]));
    return id;
  });
}

}  // namespace nb
