// The inputs that stand for the surface's unit normal, in the solid. It points to where the image is seen from.
#pragma once

#include "graph/leaves.h"

namespace nb {

// They take the last slots before the measured numbers, far beyond those of any parameters.
inline Values facing_leaves(Graph& graph) {
  const uint32_t first = slot_of(Leaf::Measured) - 3;
  return {make_input(graph, first), make_input(graph, first + 1), make_input(graph, first + 2)};
}

inline bool is_facing_leaf(const Node& node) {
  return node.op == Op::Input && node.slot() >= slot_of(Leaf::Measured) - 3 && node.slot() < slot_of(Leaf::Measured);
}

}  // namespace nb
