// The signed distance to where a mask crosses 0.5.
//
//   mask -> the cells that hold crossings -> the crossings of those near a block -> the nearest, for each sample
//
// A separable transform would need its sites on the lattice. Here a crossing lies between two samples and has a normal,
// which is what makes the slope smooth. A page is halved over and over, and each part keeps only the cells, and then
// the crossings, that may be nearest to one of its samples. Those tests err on the safe side, so each sample gets the
// true minimum over all crossings, whatever its page, and the cost hardly depends on the limit.
#pragma once

#include "filter/field_graph.h"

namespace nb {

// In the units of p. It is negative where the mask is above 0.5, and kept within the limit.
Plane distance_to(FieldGraph& graph, Plane mask, double limit);

}  // namespace nb
