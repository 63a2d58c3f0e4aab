// From a filter's spec to its fields.
//
// To add a filter, write a function from planes to a plane in a file of its own, out of other filters or as a new
// Field. Then give it a FilterKind, a case in filters.cpp, and a row in lang/filter_functions.cpp.
#pragma once

#include "filter/field_graph.h"
#include "graph/filter_spec.h"

namespace nb {

// The inputs are the filtered value, and then the flow if it has one. They hold only finite numbers. The spec's orders
// are left to `differenced`.
Plane make_filter(FieldGraph& graph, const FilterSpec& spec, const std::vector<Plane>& inputs);

// Centred differences, for each sample's step.
Plane differenced(FieldGraph& graph, Plane input, const Orders& orders);

}  // namespace nb
