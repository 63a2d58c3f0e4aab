#include "graph/routine.h"

#include <algorithm>
#include <mutex>

#include "graph/elementary.h"

namespace nb {
namespace {

// What decides whether a round is worthwhile goes first, with the next round's number.
void place_guard(const Graph& graph, uint32_t number, std::vector<Step>& body) {
  const Loop& loop = graph.loops[number];
  if (!loop.worthwhile) return;
  const Ids first =
      graph.reachable({*loop.worthwhile, loop.next.back()}, [&](Id id) { return graph[id].op == Op::Carried; });
  const auto rest = std::stable_partition(body.begin(), body.end(),
                                          [&](const Step& step) { return std::ranges::binary_search(first, step.id); });
  body.insert(rest, {Step::Kind::LoopGuard, number});
}

// Turns the needed nodes into steps. Those that depend on a loop's variables are held back until its first result.
void schedule(Routine& routine, const Ids& needed) {
  const Graph& graph = *routine.graph;
  std::vector<std::vector<Step>> bodies(graph.loops.size());
  std::vector<size_t> loop_of(graph.size());  // the loop's number plus one, or 0 outside loops
  routine.loops.resize(graph.loops.size());
  for (const Id id : needed) {
    const Node& node = graph[id];
    if (node.op == Op::Constant || node.op == Op::Input) continue;

    // A variable that is needed joins its loop.
    if (node.op == Op::Carried) {
      const LoopVariable variable = node.loop_variable();
      const Loop& whole = graph.loops[variable.loop];
      Loop& loop = routine.loops[variable.loop];
      loop.count = whole.count;
      loop.worthwhile = whole.worthwhile;
      loop.carried.push_back(id);
      loop.next.push_back(whole.next[variable.position]);
      loop_of[id] = variable.loop + 1;
      continue;
    }

    // Any other node is inside the loop of its arguments, unless it is a result, which closes that loop.
    if (node.op != Op::LoopResult) {
      for (const Id arg : node.args) loop_of[id] = std::max(loop_of[id], loop_of[arg]);
    } else if (std::vector<Step>& body = bodies[node.loop_number()]; !body.empty()) {
      routine.steps.push_back({Step::Kind::LoopBegin, node.loop_number()});
      place_guard(graph, node.loop_number(), body);
      routine.steps.insert(routine.steps.end(), body.begin(), body.end());
      routine.steps.push_back({Step::Kind::LoopEnd, node.loop_number()});
      body.clear();
    }
    (loop_of[id] != 0 ? bodies[loop_of[id] - 1] : routine.steps).push_back({Step::Kind::Node, id});
  }
}

// What a back end must supply to run the node.
void note_needs(const Node& node, Routine& routine) {
  routine.last_stage = std::min(routine.last_stage, last_stage_of(node.op));
  if (node.op == Op::Read) routine.reads_pool = true;
  if (node.op == Op::FieldRead) routine.fields_read.insert(node.field());
  if (node.op != Op::Call) return;

  const Routine& callee = *routine.graph->callee(node);
  routine.last_stage = std::min(routine.last_stage, callee.last_stage);
  routine.reads_pool = routine.reads_pool || callee.reads_pool;
  routine.fields_read.insert(callee.fields_read.begin(), callee.fields_read.end());
}

}  // namespace

RoutinePtr make_routine(const std::string& name, const std::shared_ptr<Graph>& graph, const Ids& outputs, Stage stage) {
  auto routine = std::make_shared<Routine>(Routine{name, graph, {}, outputs});
  const Graph& nodes = *graph;
  Ids needed = nodes.reachable(outputs);
  verify_nodes(nodes, needed, stage);

  // Order the nodes, and see what they take from outside.
  if (nodes.loops.empty()) std::ranges::stable_sort(needed, {}, [&](Id id) { return nodes[id].origin.rank; });
  for (const Id id : needed) {
    const Node& node = nodes[id];
    if (node.op == Op::Input) routine->inputs.push_back(id);
    note_needs(node, *routine);
  }
  std::ranges::sort(routine->inputs, {}, [&](Id id) { return nodes[id].slot(); });

  schedule(*routine, needed);
  return routine;
}

RoutinePtr shared_routine(const std::string& name, const std::function<Values(Graph&)>& build) {
  static std::recursive_mutex mutex;  // building one routine may fold constants through another
  static std::map<std::string, RoutinePtr> routines;
  const std::lock_guard lock(mutex);
  RoutinePtr& routine = routines[name];
  if (!routine) {
    const auto graph = std::make_shared<Graph>();
    routine = make_routine(name, graph, ids_in(*graph, build(*graph)));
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
