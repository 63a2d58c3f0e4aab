// Finds the arguments that must move by whole units over a tile.
#pragma once

#include "graph/graph.h"

namespace nb {

struct WholeArgument {
  Id user = 0;       // a Floor or Fract node that takes it, for messages
  int64_t unit = 1;  // its shift must be a multiple of this
};

// An argument of floor or fract is nudged once for all its uses, or planks would come apart. A remainder of
// whole numbers asks more: a checkerboard needs an even count.
std::unordered_map<Id, WholeArgument> find_whole_arguments(const Graph& graph, const Ids& roots);

}  // namespace nb
