#include "render/seamless.h"

#include <algorithm>

#include "graph/leaves.h"
#include "image/alpha.h"
#include "plan/cross_fade.h"
#include "render/channel_list.h"

namespace nb {
namespace {

constexpr double kLargestQuietNudge = 0.25;

std::vector<TileAxis> tile_axes(Graph& graph, const Geometry& geometry, bool blend) {
  std::vector<TileAxis> axes;
  for (size_t axis = 0; axis < 3; ++axis) {
    if (!geometry.tile[axis]) continue;
    const Point& along = geometry.axes[axis];
    const Values from_origin =
        add_scaled({geometry.origin.begin(), geometry.origin.end()}, blend ? -1.0 : 0.0, leaves(graph, Leaf::Position));
    TileAxis& tiled =
        axes.emplace_back(TileAxis{axis, {}, dot(from_origin, {along.begin(), along.end()}) / geometry.extent[axis]});
    for (size_t k = 0; k < 3; ++k) tiled.leaf_shifts[slot_of(Leaf::Position, k)] = along[k] * geometry.extent[axis];
    tiled.leaf_shifts[slot_of(Leaf::Uv, axis)] = 1;
    tiled.leaf_shifts[slot_of(Leaf::Index, axis)] = geometry.intervals(axis);
  }
  if (geometry.loop) axes.push_back({kTimeAxis, {{slot_of(Leaf::Time), 1}}, leaf(graph, Leaf::Time)});
  return axes;
}

// The means of a map's channels, where a colour counts by its opacity.
Values means_of(Texture& texture, const Surface& surface, Values channels, bool is_weighted) {
  Graph& graph = *texture.graph;
  const size_t alpha = channels.size() - 1;
  if (is_weighted) {
    channels.push_back(confine(channels[alpha], kLeastAlphaWeight, 1.0));
    for (size_t k = 0; k < alpha; ++k) channels[k] = channels[k] * channels.back();
  }
  const Ids placed = put_on(graph, expand_derivatives(graph, ids_in(graph, channels), surface), surface);
  Values means = texture.add_survey({Survey::Statistic::Mean, placed});
  for (size_t k = 0; is_weighted && k < alpha; ++k) means[k] = means[k] / max(kLeastAlphaWeight, means.back());
  means.resize(alpha + 1);
  return means;
}

Values blended(Texture& texture, const Surface& surface, const TextureMap& map, const std::vector<TileAxis>& axes,
               bool is_weighted) {
  Graph& graph = *texture.graph;
  FadeCopy own{values_in(graph, map.channels), {}};
  own.means = means_of(texture, surface, own.channels, is_weighted);

  for (const TileAxis& axis : axes) {
    // Another tile is taken to have the same means, but another time need not.
    Values earlier_means = own.means;
    std::map<Id, Id> replacements;
    if (axis.axis == kTimeAxis) {
      earlier_means =
          means_of(texture, surface, values_in(graph, one_tile_back(graph, map.channels, axis)), is_weighted);
      for (size_t k = 0; k < own.means.size(); ++k) replacements[own.means[k].id()] = earlier_means[k].id();
    }
    const Ids earlier = one_tile_back(graph, ids_in(graph, own.channels), axis, replacements);
    own.channels = cross_fade(own, {values_in(graph, earlier), earlier_means}, axis.carrier, is_weighted);
  }
  return own.channels;
}

void blend(Texture& texture, const Request& request, const std::vector<TileAxis>& axes) {
  Graph& graph = *texture.graph;
  const Surface surface = surface_of(texture, request);
  for (TextureMap& map : texture.maps) {
    const bool is_weighted = has_opacity(map, request) && !graph.constant_of(map.channels.back());
    Values channels = blended(texture, surface, map, axes, is_weighted);
    if (map.type == MapType::Normal)
      std::ranges::copy(normalized({channels.begin(), channels.begin() + 3}), channels.begin());
    map.channels = ids_in(graph, channels);
  }
}

// One warning for each place, about its largest nudge, and one about a step.
void warn_of_nudges(Texture& texture) {
  std::map<std::pair<const Source*, size_t>, size_t> numbers;
  std::vector<Nudge> largest;
  std::set<std::pair<const Source*, size_t>> stepped;
  for (const Nudge& nudge : texture.nudges) {
    if (nudge.step_warning && stepped.emplace(nudge.place.source.get(), nudge.place.offset).second)
      texture.warnings.push_back(*nudge.step_warning);
    if (nudge.step_warning || nudge.change <= kLargestQuietNudge + 1e-9) continue;
    const auto [entry, fresh] = numbers.try_emplace({nudge.place.source.get(), nudge.place.offset}, largest.size());
    if (fresh) largest.push_back(nudge);
    if (nudge.change > largest[entry->second].change) largest[entry->second] = nudge;
  }
  for (const Nudge& nudge : largest) {
    texture.warnings.push_back(
        {"to " + (nudge.axis == kTimeAxis ? "loop" : "tile along " + tile_axis_name(nudge.axis)) +
             ", this frequency was nudged from " + number_text(nudge.from, 4) + " to " + number_text(nudge.to, 4) +
             " periods, which changes the look",
         nudge.place, "choose a frequency that fits a whole number of times, or a larger --extent"});
  }
}

}  // namespace

void make_seamless(Texture& texture, const Request& request) {
  Graph& graph = *texture.graph;
  const std::vector<TileAxis> axes = tile_axes(graph, texture.geometry, request.tile_blend);
  if (axes.empty()) return;
  if (request.tile_blend) return blend(texture, request, axes);
  texture.set_channels(tile(graph, texture.channels(), texture.other_channels, axes, texture.nudges));
  warn_of_nudges(texture);
}

}  // namespace nb
