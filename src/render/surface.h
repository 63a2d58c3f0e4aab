// A surface ties what expressions see (p, uv, index) to what a renderer supplies.
#pragma once

#include "render/geometry.h"

namespace nb {

struct Surface {
  Values position{};
  Values uv{};
  Values index{};
  std::array<Values, 3> tangents{};  // orthonormal: along the rows, across them and downward, and into the depth
  Values uv_rates{};                 // how fast each component of uv grows along its tangent
  std::optional<Value> shear{};      // how fast u grows along the second tangent, where columns are oblique to rows
  std::optional<Value> covered{};    // where this fails, every map is 0
};

// Gives a sheet its tangents and rates, from how its position changes with u and with v.
void set_frame(Surface& surface, const Values& along_u, const Values& along_v);

Surface box_surface(Graph& graph, const Geometry& geometry);
Surface sphere_surface(Graph& graph, const Geometry& geometry);
// The surface as it passes through a given point of the solid.
Surface surface_through(const Geometry& geometry, const Values& point);

// From the image's axes to the solid's.
Values to_solid(const Geometry& geometry, const Values& direction);
// The same for a point, measured from the origin.
Values place_in_solid(const Geometry& geometry, const Values& offset);

// Replaces each Derivative node by the arithmetic that computes it.
Ids expand_derivatives(Graph& graph, const Ids& roots, const Surface& surface);
Ids put_on(Graph& graph, const Ids& roots, const Surface& surface);

}  // namespace nb
