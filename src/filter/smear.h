// Filters along the path that starts at each sample and follows a flow for unit time. Lengths are in the units of p.
#pragma once

#include "filter/field_graph.h"
#include "graph/filter_spec.h"

namespace nb {

// For a flow that is the same everywhere.
Plane smeared_straight(FieldGraph& graph, Plane input, const Point& flow, SmearCombine combine);

struct Flow {
  Plane right{};
  Plane down{};
  double limit = 0;  // a longer flow is cut to this length
};

Plane smeared_along(FieldGraph& graph, Plane input, const Flow& flow, SmearCombine combine);

}  // namespace nb
