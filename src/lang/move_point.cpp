#include "lang/move_point.h"

#include "graph/differentiate.h"
#include "graph/leaves.h"
#include "lang/loops.h"

namespace nb {
namespace {

bool is_own_slope(const Node& node) { return node.op == Op::Derivative && node.direction() <= Direction::Down; }

std::map<Id, Value> leaf_slopes(Graph& graph, Direction direction) {
  std::map<Id, Value> slopes;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Value p = leaf(graph, Leaf::Position, axis);
    const Value uv = leaf(graph, Leaf::Uv, axis);
    const bool is_own_axis = static_cast<size_t>(direction) == axis;
    slopes[p.id()] = direction >= Direction::Right ? derivative(graph, p, direction) : Value(is_own_axis ? 1.0 : 0.0);
    slopes[uv.id()] = derivative(graph, uv, direction);
  }
  return slopes;
}

// Of the loops that are still being expanded around these nodes.
std::set<Id> rounds_around(const Graph& graph, const Ids& ids) {
  std::set<Id> rounds;
  for (const Id id : ids) rounds.insert(graph.open_rounds(id).begin(), graph.open_rounds(id).end());
  return rounds;
}

// The most rounds of any nest among these loops, which are in order.
uint64_t deepest_nest(const Graph& graph, const Ids& loops) {
  std::map<Id, uint64_t> within;  // by Round, for each of its rounds
  uint64_t deepest = 1;
  for (const Id id : loops) {
    const Id round = round_of_head(graph, graph[id].args[0]);
    const uint64_t rounds = graph[round].round_count() * std::max<uint64_t>(within[round], 1);
    for (const Id outer : graph.open_rounds(id)) within[outer] = std::max(within[outer], rounds);
    deepest = std::max(deepest, rounds);
  }
  return deepest;
}

}  // namespace

Ids with_own_slopes(Graph& graph, const Ids& roots) {
  std::map<Direction, Differentiator> along;
  return graph.rewrite(roots, [&](Id /*original*/, Node node) {
    if (!is_own_slope(node)) return graph.add(std::move(node));
    Differentiator& differentiator =
        along.try_emplace(node.direction(), graph, leaf_slopes(graph, node.direction())).first->second;
    return differentiator(Value(graph, node.args[0])).id_in(graph);
  });
}

Term at_point(const Call& call) {
  Graph& graph = call.graph();
  const Values point = call.vector(1, 2, 3);
  std::map<Id, Id> moved;
  for (size_t axis = 0; axis < point.size(); ++axis)
    moved[leaf(graph, Leaf::Position, axis).id()] = point[axis].id_in(graph);

  // Slopes belong to f, so they are taken before it moves. The item of a scatter around the call stays as it is.
  Term result = call.args()[0];
  const Ids roots = with_own_slopes(graph, ids_in(graph, result.parts));
  const std::set<Id> unfinished = rounds_around(graph, roots);
  Ids moved_loops;
  const Ids rebuilt = graph.rewrite(roots, [&](Id original, Node node) {
    if (moved.contains(original)) return moved[original];
    const bool is_bound = (node.op == Op::Items || node.op == Op::Carried) && unfinished.contains(node.args.back());
    // The loop takes this error as the sign that it must be written out.
    if (is_bound && node.op == Op::Carried) fail(call.expr().place, "a loop cannot move its own variable");
    const Id id = is_bound || is_own_slope(node) ? original : graph.add(std::move(node));
    if (id != original && graph[id].op == Op::Loop) moved_loops.push_back(id);
    return id;
  });

  nested_rounds(call, deepest_nest(graph, moved_loops));
  result.parts = values_in(graph, rebuilt);
  return result;
}

}  // namespace nb
