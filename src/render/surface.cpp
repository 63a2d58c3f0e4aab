#include "render/surface.h"

#include <cmath>

#include "graph/differentiate.h"
#include "graph/leaves.h"

namespace nb {
namespace {

Values as_values(const Point& point) { return {point.begin(), point.end()}; }

Values uv_of_samples(Graph& graph, const Geometry& geometry) {
  Values uv(3, 0.0);
  for (size_t axis = 0; axis < (geometry.is_volume ? 3 : 2); ++axis)
    uv[axis] = (leaf(graph, Leaf::Sample, axis) + geometry.first_offset(axis)) / geometry.intervals(axis);
  return uv;
}

Surface flat(const Geometry& geometry) {
  Surface surface;
  for (size_t axis = 0; axis < 3; ++axis) {
    surface.tangents[axis] = as_values(geometry.axes[axis]);
    surface.uv_rates.emplace_back(axis == 2 && !geometry.is_volume ? 0 : 1 / geometry.extent[axis]);
  }
  return surface;
}

// The centre of the image faces +z, with +x to its right and +y at the top.
Surface equirect(const Values& uv) {
  const Value east = uv[0] - 0.5;
  const Value ring = sin_turns(uv[1] * 0.5);
  const Value height = cos_turns(uv[1] * 0.5);
  Surface surface{{ring * sin_turns(east), height, ring * cos_turns(east)}, uv};
  surface.tangents = {Values{cos_turns(east), 0.0, -sin_turns(east)},
                      {height * sin_turns(east), -ring, height * cos_turns(east)},
                      Values(3, 0.0)};
  surface.uv_rates = {1.0 / (max(1e-6, ring) * kTau), 1 / kPi, 0.0};
  return surface;
}

// The table of cube map faces in the OpenGL specification: each face's centre, right and down.
Surface cube_face(Value face, const Values& uv) {
  constexpr std::array<std::array<double, 9>, 6> kFaces = {{{1, 0, 0, 0, 0, -1, 0, -1, 0},
                                                            {-1, 0, 0, 0, 0, 1, 0, -1, 0},
                                                            {0, 1, 0, 1, 0, 0, 0, 0, 1},
                                                            {0, -1, 0, 1, 0, 0, 0, 0, -1},
                                                            {0, 0, 1, 1, 0, 0, 0, -1, 0},
                                                            {0, 0, -1, -1, 0, 0, 0, -1, 0}}};
  std::array<Values, 3> frame;
  for (size_t entry = 0; entry < 9; ++entry) {
    Value chosen = kFaces[0][entry];
    for (size_t k = 1; k < kFaces.size(); ++k)
      chosen = select(equal(face, static_cast<double>(k)), kFaces[k][entry], chosen);
    frame[entry / 3].push_back(chosen);
  }
  const Values on_cube =
      add_scaled(frame[1], fma(uv[0], 2.0, -1.0), add_scaled(frame[2], fma(uv[1], 2.0, -1.0), frame[0]));
  Surface surface{normalized(on_cube), uv, {}, {Values{}, {}, Values(3, 0.0)}, Values(3, 0.0)};
  const auto along = [&](const Values& edge) {
    return scaled(add_scaled(surface.position, -dot(surface.position, edge), edge), 2.0 / length(on_cube));
  };
  set_frame(surface, along(frame[1]), along(frame[2]));
  return surface;
}

Surface turned(Surface surface, const Geometry& geometry) {
  surface.position = place_in_solid(geometry, surface.position);
  for (Values& tangent : surface.tangents) tangent = to_solid(geometry, tangent);
  return surface;
}

std::map<Id, Value> seeds_for(Graph& graph, const Surface& surface, size_t direction) {
  std::map<Id, Value> seeds;
  for (size_t axis = 0; axis < 3; ++axis) {
    const bool along_image = direction >= 3;
    const Value is_own = direction % 3 == axis ? 1.0 : 0.0;
    seeds[leaf(graph, Leaf::Position, axis).id()] = along_image ? surface.tangents[direction - 3][axis] : is_own;
    seeds[leaf(graph, Leaf::Uv, axis).id()] =
        (along_image ? is_own : surface.tangents[axis][direction]) * surface.uv_rates[axis];
  }
  if (surface.shear) {
    const Value downward = direction < 3 ? surface.tangents[1][direction]
                                         : Value(direction == static_cast<size_t>(Direction::Down) ? 1.0 : 0.0);
    Value& u = seeds[leaf(graph, Leaf::Uv, 0).id()];
    u = fma(downward, *surface.shear, u);
  }
  return seeds;
}

}  // namespace

Values to_solid(const Geometry& geometry, const Values& direction) {
  Values sum(3, 0.0);
  for (size_t axis = 3; axis-- > 0;) sum = add_scaled(as_values(geometry.axes[axis]), direction[axis], sum);
  return sum;
}

Values place_in_solid(const Geometry& geometry, const Values& offset) {
  Values sum = as_values(geometry.origin);
  for (size_t axis = 3; axis-- > 0;) sum = add_scaled(as_values(geometry.axes[axis]), offset[axis], sum);
  return sum;
}

void set_frame(Surface& surface, const Values& along_u, const Values& along_v) {
  const Values tangent = normalized(along_u);
  const Value lean = dot(along_v, tangent);
  const Values across = add_scaled(tangent, -lean, along_v);
  // Where columns run along the rows, all that is left across them is rounding.
  const Value v_rate = select(length(across) > length(along_v) * 1e-5, 1.0 / length(across), 0.0);
  const Value u_rate = select(length(along_u) > 0.0, 1.0 / length(along_u), 0.0);
  surface.tangents[0] = tangent;
  surface.tangents[1] = scaled(across, v_rate);
  surface.uv_rates[0] = u_rate;
  surface.uv_rates[1] = v_rate;
  surface.shear = -lean * u_rate * v_rate;
}

Surface box_surface(Graph& graph, const Geometry& geometry) {
  Surface surface = flat(geometry);
  surface.uv = uv_of_samples(graph, geometry);
  surface.index = leaves(graph, Leaf::Pixel);
  Values offset;
  // uv is exactly 1 at the far corner, so that neighbouring chunks meet bit for bit.
  for (size_t axis = 0; axis < 3; ++axis) offset.push_back(surface.uv[axis] * geometry.extent[axis]);
  surface.position = place_in_solid(geometry, offset);
  return surface;
}

Surface sphere_surface(Graph& graph, const Geometry& geometry) {
  const Values uv = uv_of_samples(graph, geometry);
  Surface surface =
      turned(geometry.domain == Domain::Equirect ? equirect(uv) : cube_face(leaf(graph, Leaf::Face), uv), geometry);
  surface.index = leaves(graph, Leaf::Pixel);
  return surface;
}

Surface surface_through(const Geometry& geometry, const Values& point) {
  Values local;
  for (const Point& axis : geometry.axes)
    local.push_back(dot(add_scaled(as_values(geometry.origin), -1.0, point), as_values(axis)));
  Surface surface = flat(geometry);
  for (size_t axis = 0; axis < 3; ++axis) surface.uv.push_back(local[axis] * surface.uv_rates[axis]);
  if (geometry.domain == Domain::Equirect) {
    surface = turned(
        equirect({atan2(local[0], local[2]) / kTau + 0.5, atan2(length({local[0], local[2]}), local[1]) / kPi, 0.0}),
        geometry);
  }
  surface.position = point;
  for (size_t axis = 0; axis < 3; ++axis)
    surface.index.push_back(floor(fma(surface.uv[axis], geometry.intervals(axis), geometry.corners ? 0.5 : 0.0)));
  return surface;
}

Ids expand_derivatives(Graph& graph, const Ids& roots, const Surface& surface) {
  std::array<std::optional<Differentiator>, kDirections> along;
  return graph.rewrite(roots, [&](Id /*id*/, const Node& node) {
    if (node.op != Op::Derivative) return graph.add(node);
    std::optional<Differentiator>& differentiator = along.at(static_cast<uint32_t>(node.direction()));
    if (!differentiator)
      differentiator.emplace(graph, seeds_for(graph, surface, static_cast<uint32_t>(node.direction())));
    return (*differentiator)(Value(graph, node.args[0])).id_in(graph);
  });
}

Ids put_on(Graph& graph, const Ids& roots, const Surface& surface) {
  std::map<Id, Id> replacements;
  for (size_t axis = 0; axis < 3; ++axis) {
    replacements[leaf(graph, Leaf::Position, axis).id()] = surface.position[axis].id_in(graph);
    replacements[leaf(graph, Leaf::Uv, axis).id()] = surface.uv[axis].id_in(graph);
    replacements[leaf(graph, Leaf::Index, axis).id()] = surface.index[axis].id_in(graph);
  }
  Ids placed = graph.substitute(roots, replacements);
  if (surface.covered) {
    for (Id& id : placed) id = select(*surface.covered, Value(graph, id), 0.0).id();
  }
  return placed;
}

}  // namespace nb
