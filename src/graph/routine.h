// A named function of lane operations: the one form that every back end runs or prints.
#pragma once

#include <set>

#include "graph/loop.h"
#include "graph/verify.h"

namespace nb {

struct Step {
  enum class Kind : uint8_t { Node, LoopBegin, LoopGuard, LoopEnd };
  Kind kind;
  Id id;  // the node, which is the Loop for all but the first kind
};

struct Routine {
  std::string name;
  std::shared_ptr<Graph> graph;
  Ids inputs{};  // Input nodes that the outputs need, by slot
  Ids outputs{};
  // Constants, inputs and a loop's Round and variables are no steps. What a loop does not change stands before it.
  std::vector<Step> steps{};

  // These take in the routines that it calls.
  bool reads_pool = false;
  std::set<uint32_t> fields_read{};  // by FieldRead nodes
  std::set<uint32_t> filters_sampled{};
  std::set<uint32_t> filters_probed{};
  Stage last_stage = Stage::Planned;  // the last at which all its operations may exist
};

using RoutinePtr = std::shared_ptr<const Routine>;

// Input slots from here on hold one value for a whole call.
constexpr uint32_t kFirstUniformSlot = 24;

// For a routine that does not outlive the graph.
inline std::shared_ptr<Graph> borrowed(Graph& graph) { return {std::shared_ptr<void>(), &graph}; }
// Verifies what the outputs need, for that stage.
RoutinePtr make_routine(const std::string& name, const std::shared_ptr<Graph>& graph, const Ids& outputs,
                        Stage stage = Stage::Lowered);
// Builds the routine once per process. The name must tell every variant apart.
RoutinePtr shared_routine(const std::string& name, const std::function<Values(Graph&)>& build);
// The routine behind a Call node or an elementary function, else null.
RoutinePtr routine_of(const Graph& graph, const Node& node);
// `slots` has a value for each slot that the routine may use.
Values call(Graph& graph, const RoutinePtr& routine, const Values& slots);

}  // namespace nb
