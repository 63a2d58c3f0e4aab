#include "domain/projection.h"

#include "base/assert.h"
#include "domain/mesh_texels.h"
#include "domain/surface.h"
#include "graph/leaves.h"

namespace nb {
namespace {

// A side shows where the normal's part along it is at least this share of the largest: 8 degrees past the diagonal.
constexpr double kLeastFacing = 0.75;

Values from_origin(Graph& graph, const SamplingSpec& sampling) {
  return add_scaled(as_values(sampling.origin), -1.0, leaves(graph, Leaf::Position));
}

// Where a position map gives no normal, the last side is taken.
Values side_weights(const Values& normal) {
  const Value least = max(max(abs(normal[0]), abs(normal[1])), abs(normal[2])) * kLeastFacing;
  Values weights;
  for (const Value& part : normal) {
    const Value excess = max(0.0, abs(part) - least);
    weights.push_back(excess * excess);
  }
  weights[2] = select(least > 0.0, weights[2], 1.0);
  const Value sum = weights[0] + weights[1] + weights[2];
  for (Value& weight : weights) weight = weight / sum;
  return weights;
}

// Along x, y and z. A coordinate that runs against the image counts back from its `span`, so that each face of a box
// of that size shows the whole image. With y down, z points away from the viewer, and else toward.
std::vector<Side> three_sides(const Values& point, const Values& normal, bool is_y_down, const Point& span) {
  const auto along = [&](size_t image_axis, Value coordinate, Value runs_forward) {
    return select(runs_forward, coordinate, span[image_axis] - coordinate);
  };
  const auto faces = [&](size_t axis, bool backward) { return backward ? normal[axis] < 0.0 : normal[axis] >= 0.0; };
  const Value down = is_y_down ? point[1] : span[1] - point[1];
  const Values weights = side_weights(normal);
  return {{{along(0, point[2], faces(0, !is_y_down)), down}, weights[0]},
          {{point[0], along(1, point[2], faces(1, false))}, weights[1]},
          {{along(0, point[0], faces(2, is_y_down)), down}, weights[2]}};
}

Side stretched_over(const SamplingSpec& flat, const Values& uv) {
  return {{uv[0] * flat.extent[0], uv[1] * flat.extent[1]}, 1.0};
}

// Nothing blends on a cube, so one reading serves all its faces.
Side on_cube(Graph& graph, const SamplingSpec& sampling, Projection projection) {
  const double edge = sampling.extent[0];
  const std::vector<Side> sides = three_sides(along_axes(sampling, from_origin(graph, sampling)),
                                              along_axes(sampling, facing_leaves(graph)), true, {edge, edge, edge});
  Values place = sides.back().place;
  for (size_t side = 0; side < 2; ++side) {
    for (size_t k = 0; k < 2; ++k) place[k] = select(sides[side].weight > 0.5, sides[side].place[k], place[k]);
  }
  return projection == Projection::Uv ? stretched_over(*sampling.flat, scaled(place, 1 / edge)) : Side{place, 1.0};
}

// The middle of the image faces the camera.
Values longitude_and_latitude(const Values& point) {
  return {atan2(point[0], -point[2]) / kTau + 0.5, atan2(length({point[0], point[2]}), -point[1]) / kPi};
}

}  // namespace

double surface_spacing(const SamplingSpec& sampling) {
  const auto width = static_cast<double>(sampling.size[0]);
  if (sampling.positions) return sampling.positions->spacing * sampling.scale;
  if (sampling.mesh) return sampling.mesh->spacing;
  return sampling.domain == Domain::Equirect ? kTau / width : 2 * sampling.extent[0] / width;
}

std::vector<Side> sides_of(Graph& graph, const SamplingSpec& sampling, Projection projection) {
  NB_ASSERT(sampling.flat && projection != Projection::Solid);
  const SamplingSpec& flat = *sampling.flat;
  if (follows_own_uv(sampling, projection)) return {stretched_over(flat, leaves(graph, Leaf::Uv))};
  if (sampling.view == View::Cube) return {on_cube(graph, sampling, projection)};

  const Values p = leaves(graph, Leaf::Position);
  if (sampling.view == View::None || sampling.view == View::Mesh)
    return three_sides(p, facing_leaves(graph), false, flat.extent);
  // The ball's frame is that of the flat image, which --rotate does not turn.
  if (projection == Projection::Uv)
    return {stretched_over(flat, longitude_and_latitude(along_axes(flat, from_origin(graph, sampling))))};
  return three_sides(along_axes(flat, p), along_axes(flat, facing_leaves(graph)), true, flat.extent);
}

}  // namespace nb
