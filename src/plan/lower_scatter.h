// Turns a loop over items into a call.
#pragma once

#include "plan/axis_masks.h"
#include "plan/scatter_step.h"

namespace nb {

struct LoweredScatter {
  ScatterStep step;
  Values results;  // one for each of the loop's
};

// The body is lowered, and the head's point is given as its cells and then its fractions.
LoweredScatter lower_scatter(Graph& graph, Id loop, AxisMasks& masks);

}  // namespace nb
