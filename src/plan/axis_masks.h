// Which axes of the image each node depends on.
#pragma once

#include <bit>

#include "graph/graph.h"

namespace nb {

constexpr unsigned kAcross = 1;
constexpr unsigned kDown = 2;
constexpr unsigned kWithinSlice = kAcross | kDown;
constexpr unsigned kEveryAxis = 7;

// Bit a is set when a node depends on image axis a.
class AxisMasks {
 public:
  explicit AxisMasks(const Graph& graph) : graph_(graph) {}
  // What lies in a loop can be no table, and so counts as depending on every axis.
  unsigned operator()(Id id) { return graph_.is_in_loop(id) ? kEveryAxis : within_a_round(id); }
  unsigned within_a_round(Id id);
  // What depends on one axis at most becomes a table.
  bool is_hoisted(Id id) { return std::popcount((*this)(id)) <= 1; }

 private:
  const Graph& graph_;
  std::vector<uint8_t> known_;  // by id, for the first nodes of the graph, which may go on growing
};

}  // namespace nb
