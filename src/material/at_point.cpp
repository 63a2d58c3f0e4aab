#include "material/at_point.h"

#include <algorithm>

#include "graph/leaves.h"
#include "material/filters.h"

namespace nb {
namespace {

bool needs_the_image_axes(const Node& node) {
  if (node.op == Op::Derivative) return node.direction() >= Direction::Right;
  return node.op == Op::Input && node.slot() >= slot_of(Leaf::Uv) && node.slot() < slot_of(Leaf::Time);
}

// On a box and an equirectangular sphere, the texel and its tangents follow from the point.
void check_point_is_enough(const Material& material, Domain domain) {
  if (domain == Domain::Flat || domain == Domain::Equirect) return;
  const Graph& graph = *material.graph;
  const char* const surface = domain == Domain::Cubemap ? "cube map" : domain == Domain::Mesh ? "mesh" : "position map";
  for (const Map& map : material.maps) {
    const Ids needed = graph.reachable(map.channels);
    if (std::ranges::any_of(needed, [&](Id id) { return is_facing_leaf(graph[id]); })) {
      fail(map.place,
           "the map " + quote(map.name) + " is laid on from three sides or uses facing, and on a " + surface +
               " a point does not tell which way the surface faces",
           "render it, or pick another map with --map");
    }
    if (std::ranges::none_of(needed, [&](Id id) { return needs_the_image_axes(graph[id]); })) continue;
    fail(map.place,
         "the map " + quote(map.name) + " uses uv, index, normal(), fwidth() or fill(), which on a " + surface +
             " need a texel and not only a point",
         "render it, or pick another map with --map");
  }
}

Values within_first_tile(const SamplingSpec& sampling, Values point) {
  const Values from_origin = add_scaled(as_values(sampling.origin), -1.0, point);
  for (size_t axis = 0; axis < 3; ++axis) {
    if (!sampling.tile[axis]) continue;
    const Values along = as_values(sampling.axes[axis]);
    const Value tiles = floor(dot(from_origin, along) / sampling.extent[axis]);
    point = add_scaled(along, tiles * -sampling.extent[axis], point);
  }
  return point;
}

}  // namespace

Texture place_at_point(const Material& material, const SamplingSpec& sampling, const Values& point) {
  check_point_is_enough(material, sampling.domain);
  check_filters(material);
  if (!sampling.cross_fades) return place_on(material, sampling, surface_through(sampling, point));

  // A fade closes only over one tile and one loop, which is all that a render asks of it.
  Texture texture = place_on(material, sampling, surface_through(sampling, within_first_tile(sampling, point)));
  const Value time = leaf(*texture.graph, Leaf::Time);
  if (sampling.loop)
    texture.set_channels(texture.graph->substitute(texture.channels(), {{time.id(), fract(time).id()}}));
  return texture;
}

}  // namespace nb
