#include "render/at_point.h"

#include <algorithm>

#include "graph/leaves.h"

namespace nb {
namespace {

bool needs_the_image_axes(const Node& node) {
  if (node.op == Op::Derivative) return node.direction() >= Direction::Right;
  return node.op == Op::Input && node.slot() >= slot_of(Leaf::Uv) && node.slot() < slot_of(Leaf::Time);
}

// On a box and an equirectangular sphere, the texel and its tangents follow from the point.
void check_point_is_enough(const Texture& texture) {
  const Domain domain = texture.geometry.domain;
  if (domain != Domain::Positions && domain != Domain::Cubemap) return;
  const Graph& graph = *texture.graph;
  for (const TextureMap& map : texture.maps) {
    if (std::ranges::none_of(graph.reachable(map.channels), [&](Id id) { return needs_the_image_axes(graph[id]); }))
      continue;
    fail(map.place,
         "the map " + quote(map.name) + " uses uv, index or normal(), which on a " +
             (domain == Domain::Cubemap ? "cube map" : "position map") + " need a texel and not only a point",
         "render it, or pick another map with --map");
  }
}

Values within_first_tile(const Geometry& geometry, Values point) {
  const Values from_origin = add_scaled({geometry.origin.begin(), geometry.origin.end()}, -1.0, point);
  for (size_t axis = 0; axis < 3; ++axis) {
    if (!geometry.tile[axis]) continue;
    const Values along(geometry.axes[axis].begin(), geometry.axes[axis].end());
    const Value tiles = floor(dot(from_origin, along) / geometry.extent[axis]);
    point = add_scaled(along, tiles * -geometry.extent[axis], point);
  }
  return point;
}

}  // namespace

void place_at_point(Texture& texture, const Request& request, const Values& point) {
  check_point_is_enough(texture);
  const Geometry& geometry = texture.geometry;
  // A blend closes only over one tile and one loop, which is all that a render asks of it.
  place_texture(texture, surface_through(geometry, request.tile_blend ? within_first_tile(geometry, point) : point));
  if (!request.tile_blend || !geometry.loop) return;
  const Value time = leaf(*texture.graph, Leaf::Time);
  texture.set_channels(texture.graph->substitute(texture.channels(), {{time.id(), fract(time).id()}}));
}

}  // namespace nb
