// Which kernel a noise got, and why not a faster one.
#pragma once

#include <string>

#include "base/error.h"
#include "graph/routine.h"

namespace nb {

// The planner's choice. While it runs, the CPU may still fall back to the general kernel, with the same bits.
struct KernelChoice {
  Place place;
  std::string noise;  // by its function in the language: "noise 3D", "worley 2D f2", "slope of simplex 3D"
  std::string
      kernel;  // fastest first: "table" (hoisted to one axis), "grid", "cells" or "general"; or a scatter's "items"
  std::string reason;  // in a user's words; empty for a table or the grid, since nothing could be faster there
  RoutinePtr routine;  // what is called; never null
};

}  // namespace nb
