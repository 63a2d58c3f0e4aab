// Checks that a graph is well formed. A failure is a programmer's mistake, and throws BrokenInvariant.
#pragma once

#include "graph/graph.h"

namespace nb {

// How far a graph has come. Each stage is rid of some operations.
enum class Stage : uint8_t {
  Expression,  // as compiled or tiled; nothing reads memory yet
  Placed,      // on a domain, with its derivatives worked out
  Lowered,     // noises, look-ups and remainders are spelt out; texels stay only for an exported shader
  Planned,     // only what a back end runs
};

Stage last_stage_of(Op op);

// Checks each node that the roots need: its arguments' count, order and types, its own type, its attribute's kind and
// range, and that its operation may exist at the stage.
void verify(const Graph& graph, const Ids& roots, Stage stage);
// The same for just these nodes.
void verify_nodes(const Graph& graph, const Ids& ids, Stage stage);
// The same for a node that has, or would have, this id.
void verify_node(const Graph& graph, Id id, const Node& node, Stage stage);

}  // namespace nb
