// Ambient occlusion of a height: the cosine-weighted share of the sky that it leaves open, about its own normal.
//
// Each sample finds its horizon in a fixed set of directions, and integrates each upright slice of sky in closed form.
// A ray is cut into stretches that double in length. The first is searched from every sample, and each later one from
// the samples of a lattice twice as coarse (occlusion_levels.h), which hand their horizons down. So all radii cost
// about the same, and a ray widens as it goes, which fills the gaps between the directions.
#pragma once

#include "filter/field_graph.h"

namespace nb {

// The height and the radius are in the units of p.
Plane occlusion_of(FieldGraph& graph, Plane height, double radius);

}  // namespace nb
