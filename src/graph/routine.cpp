#include "graph/routine.h"

#include <algorithm>
#include <mutex>

#include "graph/elementary.h"
#include "graph/simplify_loops.h"

namespace nb {
namespace {

// Turns nodes into steps, each within just the loops that it depends on.
class Scheduler {
 public:
  Scheduler(const Graph& graph, std::vector<Step>& steps) : graph_(graph), steps_(steps) {}

  // Passes over the nodes that belong to loops which are not open yet.
  void schedule(Ids ids) {
    std::ranges::stable_sort(ids, {}, [&](Id id) { return graph_[id].origin.rank; });
    for (const Id id : ids) {
      const Node& node = graph_[id];
      const bool is_given =
          node.op == Op::Constant || node.op == Op::Input || node.op == Op::Round || node.op == Op::Carried;
      if (is_given || !is_within(id, open_)) continue;
      if (node.op == Op::Loop) {
        schedule_loop(id);
      } else {
        steps_.push_back({Step::Kind::Node, id});
      }
    }
  }

 private:
  bool is_within(Id id, const Ids& rounds) const { return std::ranges::includes(rounds, graph_.open_rounds(id)); }

  void schedule_loop(Id id) {
    const LoopParts loop = parts_of(graph_[id]);
    const Ids outer = open_;
    NB_ASSERT(!std::ranges::binary_search(outer, loop.head));
    open_.insert(std::ranges::upper_bound(open_, loop.head), loop.head);
    steps_.push_back({Step::Kind::LoopBegin, id});

    // What the guard needs goes first, and then the rest of the body.
    const auto is_outside = [&](Id other) { return is_within(other, outer); };
    const Ids for_guard = graph_.reachable({loop.guard}, is_outside);
    schedule(for_guard);
    if (graph_.constant_of(loop.guard) != 1) steps_.push_back({Step::Kind::LoopGuard, id});
    Ids rest = graph_.reachable(loop.next, is_outside);
    std::erase_if(rest, [&](Id other) { return std::ranges::binary_search(for_guard, other); });
    schedule(rest);

    steps_.push_back({Step::Kind::LoopEnd, id});
    open_ = outer;
  }

  const Graph& graph_;
  std::vector<Step>& steps_;
  Ids open_;  // the Rounds of the loops around the next step, sorted
};

// What a back end must supply to run the node.
void note_needs(const Node& node, Routine& routine) {
  routine.last_stage = std::min(routine.last_stage, last_stage_of(node.op));
  if (node.op == Op::Read) routine.reads_pool = true;
  if (node.op == Op::FieldRead) routine.fields_read.insert(node.field());
  if (node.op == Op::FilterSample) routine.filters_sampled.insert(node.filter());
  if (node.op == Op::FilterProbe) routine.filters_probed.insert(node.filter());
  if (node.op != Op::Call) return;

  const Routine& callee = *routine.graph->callee(node);
  routine.last_stage = std::min(routine.last_stage, callee.last_stage);
  routine.reads_pool = routine.reads_pool || callee.reads_pool;
  routine.fields_read.insert(callee.fields_read.begin(), callee.fields_read.end());
  routine.filters_probed.insert(callee.filters_probed.begin(), callee.filters_probed.end());
  NB_ASSERT(callee.filters_sampled.empty());
}

}  // namespace

RoutinePtr make_routine(const std::string& name, const std::shared_ptr<Graph>& graph, const Ids& outputs, Stage stage) {
  auto routine = std::make_shared<Routine>(Routine{name, graph, {}, outputs});
  const Graph& nodes = *graph;
  const Ids needed = nodes.reachable(outputs);
  verify_nodes(nodes, needed, stage);
  for (const Id output : outputs) NB_ASSERT(!nodes.is_in_loop(output));

  // See what the nodes take from outside.
  for (const Id id : needed) {
    const Node& node = nodes[id];
    if (node.op == Op::Input) routine->inputs.push_back(id);
    note_needs(node, *routine);
  }
  std::ranges::sort(routine->inputs, {}, [&](Id id) { return nodes[id].slot(); });

  Scheduler(nodes, routine->steps).schedule(needed);
  return routine;
}

RoutinePtr shared_routine(const std::string& name, const std::function<Values(Graph&)>& build) {
  static std::recursive_mutex mutex;  // building one routine may fold constants through another
  static std::map<std::string, RoutinePtr> routines;
  const std::lock_guard lock(mutex);
  RoutinePtr& routine = routines[name];
  if (!routine) {
    const auto graph = std::make_shared<Graph>();
    routine = make_routine(name, graph, simplify_loops(*graph, ids_in(*graph, build(*graph))));
  }
  return routine;
}

RoutinePtr routine_of(const Graph& graph, const Node& node) {
  if (node.op == Op::Call) return graph.callee(node);
  return is_elementary(node.op) ? elementary_routine(node.op) : nullptr;
}

Values call(Graph& graph, const RoutinePtr& routine, const Values& slots) {
  const Graph& inner = *routine->graph;
  Values args;
  for (const Id input : routine->inputs) args.push_back(slots.at(inner[input].slot()));
  const Value invocation = make_node(graph, Op::Call, Type::Float, graph.intern(routine), args);
  Values results;
  for (uint32_t k = 0; k < routine->outputs.size(); ++k) {
    const Node& output = inner[routine->outputs[k]];
    results.push_back(output.op == Op::Constant
                          ? Value::literal(output.number(), output.type)
                          : make_node(graph, Op::Result, output.type, ResultNumber{k}, {invocation}));
  }
  return results;
}

}  // namespace nb
