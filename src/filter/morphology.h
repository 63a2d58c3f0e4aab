// The greatest or the least value within a disc, or within a ball in a volume.
#pragma once

#include "filter/field_graph.h"

namespace nb {

// The radius is in the units of p. A sample that lies at just that distance counts.
Plane grown(FieldGraph& graph, Plane input, double radius);
Plane shrunk(FieldGraph& graph, Plane input, double radius);

}  // namespace nb
