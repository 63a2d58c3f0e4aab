// A linear filter with any weights within a slice.
#pragma once

#include "filter/field_graph.h"

namespace nb {

// A weight for each step in x and y from the result.
using Stencil = std::map<std::pair<int64_t, int64_t>, double>;

Plane stencilled(FieldGraph& graph, Plane input, const Stencil& stencil);

}  // namespace nb
