// What depends on nothing but the number of a loop's round is worked out on the host, in double, as it would be if the
// loop were written out. The loop then reads it from the pool.
#pragma once

#include <unordered_map>

#include "graph/evaluate.h"

namespace nb {

// Tells which nodes depend on one Round, and otherwise only on constants.
class RoundDependence {
 public:
  explicit RoundDependence(const Graph& graph) : graph_(graph) {}
  bool is_all_it_has(Id id);

 private:
  enum class Source : uint8_t { Nothing, OneRound, More };
  Source source_of(Id id) const;

  const Graph& graph_;
  std::vector<Source> known_;  // by id, for the first nodes of the graph, which may go on growing
};

// Adds a table to the pool for each such node that the rest of a loop uses, and gives the read that stands for it.
// The roots are lowered.
std::unordered_map<Id, Id> tabulate_rounds(Graph& graph, const Ids& roots, Pool& pool);

}  // namespace nb
