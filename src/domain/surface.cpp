#include "domain/surface.h"

#include <cmath>

#include "graph/differentiate.h"
#include "graph/leaves.h"

namespace nb {
namespace {

// Whole tiles change nothing, and near 0 the arithmetic is at its most exact.
SamplingSpec in_first_tile(SamplingSpec sampling) {
  Point& origin = sampling.origin;
  for (size_t axis = 0; axis < 3; ++axis) {
    if (!sampling.tile[axis]) continue;
    const Point& along = sampling.axes[axis];
    const double tiles =
        std::floor((origin[0] * along[0] + origin[1] * along[1] + origin[2] * along[2]) / sampling.extent[axis]);
    for (size_t k = 0; k < 3; ++k) origin[k] -= tiles * sampling.extent[axis] * along[k];
  }
  return sampling;
}

void set_steps(Surface& surface, const SamplingSpec& sampling) {
  for (size_t axis = 0; axis < 3; ++axis) {
    surface.number_steps[axis] = sampling.footprint(axis);
    surface.uv_steps[axis] = sampling.footprint(axis) / sampling.intervals(axis);
  }
}

Values facing_of(const Surface& surface) {
  return surface.facing ? *surface.facing : cross(surface.tangents[1], surface.tangents[0]);
}

// How much p, uv, index and the normal change from one sample to the next along an axis of the image.
std::map<Id, Value> seeds_for_step(Graph& graph, const Surface& surface, size_t axis) {
  // Sub-samples share an index, so it always steps by 1.
  std::map<Id, Value> seeds = {{leaf(graph, Leaf::Uv, axis).id(), surface.uv_steps[axis]},
                               {leaf(graph, Leaf::Index, axis).id(), 1.0}};
  Differentiator by_number(graph, {{leaf(graph, Leaf::Sample, axis).id(), surface.number_steps[axis]}});
  const Values facing = facing_of(surface);
  for (size_t k = 0; k < 3; ++k) {
    seeds[leaf(graph, Leaf::Position, k).id()] =
        surface.position_steps ? (*surface.position_steps)[axis][k] : by_number(surface.position[k]);
    seeds[facing_leaves(graph)[k].id()] = by_number(facing[k]);
    if (surface.mesh_uv_steps && axis < 2 && k < 2)
      seeds[leaf(graph, Leaf::Uv, k).id()] = (*surface.mesh_uv_steps)[axis][k];
  }
  return seeds;
}

// How fast p and uv change in that Direction.
std::map<Id, Value> seeds_for(Graph& graph, const Surface& surface, size_t direction) {
  constexpr auto kFirstStep = static_cast<size_t>(Direction::NextColumn);
  if (direction >= kFirstStep) return seeds_for_step(graph, surface, direction - kFirstStep);

  std::map<Id, Value> seeds;
  for (size_t axis = 0; axis < 3; ++axis) {
    const bool along_image = direction >= 3;
    const Value is_own = direction % 3 == axis ? 1.0 : 0.0;
    seeds[leaf(graph, Leaf::Position, axis).id()] = along_image ? surface.tangents[direction - 3][axis] : is_own;
    seeds[leaf(graph, Leaf::Uv, axis).id()] =
        (along_image ? is_own : surface.tangents[axis][direction]) * surface.uv_rates[axis];
  }

  // Each of u and v may also grow along the other's tangent.
  for (size_t axis = 0; axis < 2; ++axis) {
    const std::optional<Value>& shear = axis == 0 ? surface.shear : surface.counter_shear;
    if (!shear) continue;
    const size_t other = 1 - axis;
    const Value along_other =
        direction < 3 ? surface.tangents[other][direction] : Value(direction == 3 + other ? 1.0 : 0.0);
    Value& rate = seeds[leaf(graph, Leaf::Uv, axis).id()];
    rate = fma(along_other, *shear, rate);
  }
  return seeds;
}

}  // namespace

Values to_solid(const SamplingSpec& sampling, const Values& direction) {
  Values sum(3, 0.0);
  for (size_t axis = 3; axis-- > 0;) sum = add_scaled(as_values(sampling.axes[axis]), direction[axis], sum);
  return sum;
}

Values along_axes(const SamplingSpec& sampling, const Values& vector) {
  Values parts;
  for (const Point& axis : sampling.axes) parts.push_back(dot(vector, as_values(axis)));
  return parts;
}

Values place_in_solid(const SamplingSpec& sampling, const Values& offset) {
  Values sum = as_values(sampling.origin);
  for (size_t axis = 3; axis-- > 0;) sum = add_scaled(as_values(sampling.axes[axis]), offset[axis], sum);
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

Values uv_of_samples(Graph& graph, const SamplingSpec& sampling) {
  Values uv(3, 0.0);
  for (size_t axis = 0; axis < (sampling.is_volume ? 3 : 2); ++axis)
    uv[axis] = (leaf(graph, Leaf::Sample, axis) + sampling.first_offset(axis)) / sampling.intervals(axis);
  return uv;
}

Surface surface_of(Graph& graph, const SamplingSpec& sampling, InputFields& fields) {
  Surface surface = sampling.domain == Domain::Positions ? mapped_surface(graph, sampling, fields)
                    : sampling.domain == Domain::Mesh    ? mesh_surface(graph, sampling, fields).surface
                    : sampling.domain != Domain::Flat
                        ? sphere_surface(graph, sampling)
                        : box_surface(graph, sampling.cross_fades ? sampling : in_first_tile(sampling));
  set_steps(surface, sampling);
  return surface;
}

Surface surface_through(const SamplingSpec& sampling, const Values& point) {
  Values local;
  for (const Point& axis : sampling.axes)
    local.push_back(dot(add_scaled(as_values(sampling.origin), -1.0, point), as_values(axis)));

  Surface surface =
      sampling.domain == Domain::Equirect ? sphere_through(sampling, local) : box_through(sampling, local);
  surface.position = point;
  for (size_t axis = 0; axis < 3; ++axis)
    surface.index.push_back(floor(fma(surface.uv[axis], sampling.intervals(axis), sampling.corners ? 0.5 : 0.0)));

  // One point stands for a whole sample, however many sub-samples a render would take.
  SamplingSpec whole_samples = sampling;
  whole_samples.window.subsamples = {1, 1, 1};
  set_steps(surface, whole_samples);
  std::array<Values, 3>& steps = surface.position_steps.emplace();
  for (size_t axis = 0; axis < 3; ++axis) {
    const Value rate = surface.uv_rates[axis];
    steps[axis] = scaled(surface.tangents[axis], rate.is_zero() ? rate : surface.uv_steps[axis] / rate);
  }
  return surface;
}

Ids expand_derivatives(Graph& graph, const Ids& roots, const Surface& surface) {
  std::array<std::optional<Differentiator>, kDirections> along;
  return graph.rewrite(roots, [&](Id /*id*/, Node node) {
    if (node.op != Op::Derivative) return graph.add(std::move(node));
    const auto direction = static_cast<size_t>(node.direction());
    std::optional<Differentiator>& differentiator = along.at(direction);
    if (!differentiator) differentiator.emplace(graph, seeds_for(graph, surface, direction));
    return (*differentiator)(Value(graph, node.args[0])).id_in(graph);
  });
}

Ids put_on(Graph& graph, const Ids& roots, const Surface& surface) {
  const Values facing = facing_of(surface);
  std::map<Id, Id> replacements;
  for (size_t axis = 0; axis < 3; ++axis) {
    replacements[leaf(graph, Leaf::Position, axis).id()] = surface.position[axis].id_in(graph);
    replacements[leaf(graph, Leaf::Uv, axis).id()] = surface.uv[axis].id_in(graph);
    replacements[leaf(graph, Leaf::Index, axis).id()] = surface.index[axis].id_in(graph);
    replacements[facing_leaves(graph)[axis].id()] = facing[axis].id_in(graph);
  }
  Ids placed = graph.substitute(roots, replacements);
  if (surface.covered) {
    for (Id& id : placed) id = select(*surface.covered, Value(graph, id), 0.0).id();
  }
  return placed;
}

}  // namespace nb
