// Runs a scatter over a block, in time that follows how many items overlap a sample.
//
// Each quad (quads.h) has a list of the items near it (item_lists.h). A round visits the next item of every list at
// once, so each quad sees another item. Quads are sorted by the lengths of their lists, so those that still have work
// come first:
//
//   quad      A B C D
//   round 0   3 3 4 7
//   round 1   4 5 7
//   round 2   5
#pragma once

#include "cpu/machine.h"
#include "plan/scatter_step.h"

namespace nb {

// Gives the bits of ScatterStep::whole. The machine and the step must outlive it.
Action scatter_action(Machine& machine, const ScatterStep& step);

}  // namespace nb
