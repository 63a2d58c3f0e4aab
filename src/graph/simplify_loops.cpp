#include "graph/simplify_loops.h"

#include <unordered_map>

namespace nb {
namespace {

class LoopSimplifier {
 public:
  explicit LoopSimplifier(Graph& graph) : graph_(graph), is_live_(graph.size()) {}

  Ids run(const Ids& roots) {
    for (const Id id : graph_.reachable(roots)) {
      if (graph_[id].op == Op::Loop) join_group(id);
    }
    mark_live(roots);
    for (auto& entry : groups_) drop_dead_variables(entry.second);

    const Origin outer = graph_.current;
    Ids results;
    for (const Id root : roots) results.push_back(rebuilt(root));
    graph_.current = outer;
    return results;
  }

 private:
  // Loops that differ only in their slopes do not depend on one another. An inner loop stays alone, since another
  // copy of its outer loop may lack the slopes that it would take on.
  Ids group_key(Id id) const {
    if (graph_.is_in_loop(id)) return {id};
    const LoopParts loop = parts_of(graph_[id]);
    Ids key = {loop.head, loop.guard};
    for (size_t k = 0; k < loop.carried.size(); ++k) {
      if (graph_[loop.carried[k]].role() == StateRole::Own) key.insert(key.end(), {loop.carried[k], loop.next[k]});
    }
    return key;
  }

  void join_group(Id id) {
    const LoopParts loop = parts_of(graph_[id]);
    LoopParts* group = &groups_.try_emplace(group_key(id), LoopParts{loop.head, loop.guard}).first->second;
    if (!agrees(loop, *group)) group = &groups_.try_emplace({id}, LoopParts{loop.head, loop.guard}).first->second;
    group_of_[id] = group;

    for (size_t k = 0; k < loop.carried.size(); ++k) {
      if (position_in(*group, loop.carried[k]) < group->carried.size()) continue;
      group->carried.push_back(loop.carried[k]);
      group->next.push_back(loop.next[k]);
      next_values_[loop.carried[k]].push_back(loop.next[k]);
    }
  }

  // Copies of a loop may share a slope's variable, and still give it different values.
  static bool agrees(const LoopParts& loop, const LoopParts& group) {
    for (size_t k = 0; k < loop.carried.size(); ++k) {
      const size_t position = position_in(group, loop.carried[k]);
      if (position < group.carried.size() && group.next[position] != loop.next[k]) return false;
    }
    return true;
  }

  static size_t position_in(const LoopParts& loop, Id variable) {
    return static_cast<size_t>(std::ranges::find(loop.carried, variable) - loop.carried.begin());
  }

  bool is_loop_result(const Node& node) const { return node.op == Op::Result && graph_[node.args[0]].op == Op::Loop; }
  Id variable_of(const Node& result) const { return parts_of(graph_[result.args[0]]).carried[result.result_number()]; }

  // A result needs only its own variable, and a variable needs its next value.
  void mark_live(Ids waiting) {
    while (!waiting.empty()) {
      const Id id = waiting.back();
      waiting.pop_back();
      if (is_live_[id]) continue;
      is_live_[id] = true;

      const Node& node = graph_[id];
      if (is_loop_result(node)) {
        const LoopParts& group = *group_of_.at(node.args[0]);
        waiting.insert(waiting.end(), {group.head, group.guard, variable_of(node)});
        continue;
      }
      waiting.insert(waiting.end(), node.args.begin(), node.args.end());
      if (node.op == Op::Carried) waiting.insert(waiting.end(), next_values_[id].begin(), next_values_[id].end());
    }
  }

  void drop_dead_variables(LoopParts& loop) const {
    LoopParts kept{loop.head, loop.guard};
    for (size_t k = 0; k < loop.carried.size(); ++k) {
      if (!is_live_[loop.carried[k]]) continue;
      kept.carried.push_back(loop.carried[k]);
      kept.next.push_back(loop.next[k]);
    }
    loop = kept;
  }

  // The node as it is to be, still over the old ids.
  Node planned(Id id) const {
    Node node = graph_[id];
    if (node.op == Op::Loop) node.args = group_of_.at(id)->as_arguments();
    if (is_loop_result(node))
      node.attribute = ResultNumber{static_cast<uint32_t>(position_in(*group_of_.at(node.args[0]), variable_of(node)))};
    return node;
  }

  // Depth first, since a joined loop needs nodes that came after its first member.
  Id rebuilt(Id root) {
    for (Ids path = {root}; !path.empty();) {
      const Id id = path.back();
      if (rebuilt_.contains(id)) {
        path.pop_back();
        continue;
      }

      Node node = planned(id);
      const size_t depth = path.size();
      std::copy_if(node.args.rbegin(), node.args.rend(), std::back_inserter(path),
                   [&](Id arg) { return !rebuilt_.contains(arg); });
      if (path.size() > depth) continue;

      for (Id& arg : node.args) arg = rebuilt_[arg];
      graph_.current = node.origin;
      rebuilt_[id] = graph_.add(std::move(node));
    }
    return rebuilt_[root];
  }

  Graph& graph_;
  std::map<Ids, LoopParts> groups_;
  std::unordered_map<Id, LoopParts*> group_of_;  // by Loop
  std::unordered_map<Id, Ids> next_values_;      // by Carried node, one for each group that has it
  std::vector<bool> is_live_;
  std::unordered_map<Id, Id> rebuilt_;
};

}  // namespace

Ids simplify_loops(Graph& graph, const Ids& roots) {
  return graph.has_loops() ? LoopSimplifier(graph).run(roots) : roots;
}

}  // namespace nb
