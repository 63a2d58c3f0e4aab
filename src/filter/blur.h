// Gaussian blurs, and the curvature of a blurred height.
//
// A wide blur is made on a coarser lattice, on which it is about two samples wide, so all widths cost about the same.
// Going there and back blurs too, and since variances add, that much is left out of the Gaussian.
#pragma once

#include "filter/field_graph.h"

namespace nb {

// The deviations are in the units of p, along the image's axes after those are turned by `turns` about z.
Plane blurred(FieldGraph& graph, Plane input, const Point& deviations, double turns);

// Minus the Laplacian of the blurred input, within each slice.
Plane curvature_of(FieldGraph& graph, Plane input, double deviation);

}  // namespace nb
