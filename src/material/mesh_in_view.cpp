#include "material/mesh_in_view.h"

#include <utility>
#include "mesh/camera.h"

namespace nb {

MeshInView::MeshInView(Graph& graph, const SamplingSpec& sampling, InputFields& fields)
    : graph_(graph), sampling_(sampling) {
  const MeshSurface seen = mesh_surface(graph, sampling, fields);
  surface_ = seen.surface;
  is_seen_ = std::exchange(surface_.covered, std::nullopt).value_or(Value());
  is_back_ = seen.is_clockwise;

  // uv and index are those that a bake of this size would have.
  surface_.mesh_uv_steps = seen.uv_steps;
  for (size_t axis = 0; axis < 2; ++axis) {
    surface_.uv[axis] = fract(seen.uv[axis]);
    surface_.index[axis] = floor(surface_.uv[axis] * sampling.intervals(axis));
    surface_.number_steps[axis] = sampling.footprint(axis);
  }
}

Hit MeshInView::hit() const { return {{}, along_axes(sampling_, surface_.facing.value_or(Values())), is_seen_}; }

std::array<Values, 2> MeshInView::tangents() const {
  return {along_axes(sampling_, surface_.tangents[0]), along_axes(sampling_, surface_.tangents[1])};
}

Values MeshInView::read(const Values& values) const {
  return values_in(graph_, put_on(graph_, expand_derivatives(graph_, ids_in(graph_, values), surface_), surface_));
}

Values MeshInView::to_camera(const Values& normal) const {
  Values turned;
  for (const Point& axis : kMeshCamera) turned.push_back(dot(normal, as_values(axis)));
  return scaled(turned, select(is_back_, -1.0, 1.0));
}

}  // namespace nb
