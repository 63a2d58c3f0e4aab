// The stairs in an argument, as the rows of bricks are in x * 3 + 0.5 * floor(y * 5), and what a nudge does to them.
#pragma once

#include <functional>

#include "base/error.h"
#include "base/span.h"
#include "graph/graph.h"

namespace nb {

struct Stair {
  Id source = 0;      // a Floor node, or a Fract or Mod node, which hides one
  double offset = 0;  // what each step adds to the argument
  Vector4 counts{};   // the steps in one tile of each axis
};

// An argument as it was written: a slope, and stairs.
struct Staircase {
  Vector4 slope{};              // over one tile of each axis
  std::vector<Stair> stairs{};  // each has its own source, and an offset other than 0

  void add(double factor, const Staircase& other);
};

// For a stair whose offset had to move by `change` to close the tile along `axis`. `fits` says whether a count of steps
// would need no nudge.
Message step_warning(const Stair& stair, size_t axis, double change, double period, const Place& place,
                     const std::function<bool(double)>& fits);

}  // namespace nb
