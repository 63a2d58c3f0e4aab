// A surface ties what expressions see (p, uv, index) to what a renderer supplies.
#pragma once

#include "domain/sampling_spec.h"
#include "graph/facing.h"
#include "graph/value.h"
#include "plan/input_field.h"

namespace nb {

// The interpolated normal and tangent by which a shader decodes a normal map. MikkTSpace leaves them unnormalised.
struct ShaderFrame {
  Value tangent_across;  // the tangent's part along the surface's first tangent
  Value tangent_lean;    // and along its normal
  Value normal_length;
};

struct Surface {
  Values position{};
  Values uv{};
  Values index{};
  std::array<Values, 3> tangents{};      // orthonormal: along the rows, across them and downward, and into the depth
  Values uv_rates{};                     // how fast each component of uv grows along its tangent
  std::optional<Value> shear{};          // how fast u grows along the second tangent, where columns are oblique to rows
  std::optional<Value> counter_shear{};  // how fast v grows along the first, where that does not follow the rows
  std::optional<ShaderFrame> shader_frame{};  // where it is not the orthonormal one
  std::optional<Values> facing{};  // the unit normal, where it is not the one that the first two tangents give
  std::optional<Value> covered{};  // where this fails, every map is 0

  // From one sample to the next along each axis of the image, how much these grow: the sample's number, uv and p.
  Point number_steps{};
  Point uv_steps{};
  // Nothing where the position is a smooth function of the sample's number, and so tells its own steps.
  std::optional<std::array<Values, 3>> position_steps{};
  std::optional<std::array<Values, 2>> mesh_uv_steps{};  // in place of uv_steps, where uv is not the image's
};

struct MeshSurface {
  Surface surface;
  // The mesh's own UVs, with v down, and their steps along the image's axes.
  Values uv;
  std::array<Values, 2> uv_steps;
  Value is_clockwise;  // on the image; so a camera sees its back
};

// The surface that the renderer's samples lie on. The fields that it reads are added to `fields`.
Surface surface_of(Graph& graph, const SamplingSpec& sampling, InputFields& fields);
// The surface as it passes through a given point of the solid.
Surface surface_through(const SamplingSpec& sampling, const Values& point);

// From the image's axes to the solid's.
Values to_solid(const SamplingSpec& sampling, const Values& direction);
// And back.
Values along_axes(const SamplingSpec& sampling, const Values& vector);
// From the image's axes to the solid's, for a point that is measured from the origin.
Values place_in_solid(const SamplingSpec& sampling, const Values& offset);

// Replaces each Derivative node by the arithmetic that computes it.
Ids expand_derivatives(Graph& graph, const Ids& roots, const Surface& surface);
// Replaces p, uv, index and the normal by the surface's.
Ids put_on(Graph& graph, const Ids& roots, const Surface& surface);

// The domains, a file for each. A `local` point is measured from the origin, along the image's axes.
Surface box_surface(Graph& graph, const SamplingSpec& sampling);
Surface box_through(const SamplingSpec& sampling, const Values& local);
Surface sphere_surface(Graph& graph, const SamplingSpec& sampling);
Surface sphere_through(const SamplingSpec& sampling, const Values& local);
Surface mapped_surface(Graph& graph, const SamplingSpec& sampling, InputFields& fields);
MeshSurface mesh_surface(Graph& graph, const SamplingSpec& sampling, InputFields& fields);
// From the surface's orthonormal frame, whichever way green points.
Values in_shader_frame(const ShaderFrame& frame, const Values& normal);

// What they share.
inline Values as_values(const Point& point) { return {point.begin(), point.end()}; }
Values uv_of_samples(Graph& graph, const SamplingSpec& sampling);
// Gives a sheet its tangents and rates, from how its position changes with u and with v.
void set_frame(Surface& surface, const Values& along_u, const Values& along_v);

}  // namespace nb
