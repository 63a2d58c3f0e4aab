// Rids loops of repeated and unused work.
#pragma once

#include "graph/loop.h"

namespace nb {

// Joins the loops that differentiation made from one, and drops the variables that nothing needs. No value changes.
Ids simplify_loops(Graph& graph, const Ids& roots);

}  // namespace nb
