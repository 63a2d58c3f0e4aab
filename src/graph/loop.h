// Loops, as nodes of the graph. Their arguments come before them, so every rewrite carries them along.
//
//   Round                                     the number of the round, an Int from 0
//   Carried(start, round)                     a variable: `start` in the first round, and then its `next`
//   Loop(head, guard, carried..., next...)    runs the rounds; Result k is variable k after the last
//
// The head is the Round itself, or the Items (items.h) that the rounds go through. The body is whatever depends on the
// Round, so all else is worked out before the loop. A rewritten copy of a loop shares its Round with the original.
#pragma once

#include "graph/value.h"

namespace nb {

struct LoopParts {
  Id head = 0;
  // Where this is false the round changes nothing, so a back end may skip the rest of it.
  Id guard = 0;
  Ids carried{};
  Ids next{};  // one for each of `carried`

  Ids as_arguments() const;
};

LoopParts parts_of(const Node& loop);
Id round_of_head(const Graph& graph, Id head);
// The nodes of the loop's body that the roots need, those of inner loops included.
Ids body_nodes(const Graph& graph, const Ids& roots, Id round);

// The steps of making a loop.
Value new_round(Graph& graph, uint32_t count);
Value new_variable(Value round, Value start, StateRole role = StateRole::Own);
// Returns the variables after the last round.
Values close_loop(Graph& graph, const LoopParts& parts);

// All those steps. `step` gets the round's number and the state, and returns the next state. After the state it may
// return a guard.
using LoopStep = std::function<Values(Value, const Values&)>;
Values repeat(Graph& graph, uint32_t count, const Values& initial, const LoopStep& step);

// Writes out each round of the loops that have this Round as their head.
Ids unroll_loops(Graph& graph, const Ids& roots, Id round);

}  // namespace nb
