#include "material/material.h"

#include <algorithm>

#include "graph/filter_sources.h"
#include "material/filters.h"
#include "material/projected.h"

namespace nb {
namespace {

// Some of the maps, without the warnings so far. The rest keep their say in nudges.
Material only(const Material& material, const std::function<bool(const Map&)>& is_kept) {
  Material part = material;
  part.warnings.clear();
  std::erase_if(part.maps, [&](const Map& map) { return !is_kept(map); });
  for (const Map& map : material.maps) {
    if (!is_kept(map)) part.other_channels.insert(part.other_channels.end(), map.channels.begin(), map.channels.end());
  }
  return part;
}

void take_back(const Material& part, Material& whole) {
  for (Map& map : whole.maps) {
    if (const Map* const changed = part.find(map.name)) map = *changed;
  }
  whole.nudges.insert(whole.nudges.end(), part.nudges.begin(), part.nudges.end());
  whole.warnings.insert(whole.warnings.end(), part.warnings.begin(), part.warnings.end());
}

// A map that is the same everywhere matches any other.
std::optional<Message> mixture_warning(const Material& laid, const Material& carved) {
  const Graph& graph = *laid.graph;
  const auto varying =
      std::ranges::find_if(carved.maps, [&](const Map& map) { return depends_on_position(graph, map.channels); });
  if (varying == carved.maps.end()) return std::nullopt;
  const Map& map = laid.maps[0];
  const uint32_t filter = filters_behind(graph, map.channels).back();
  return Message{"the map " + quote(map.name) + " is laid on from three sides, since it uses the filter " +
                     graph.filter(filter).name() + ", but " + quote(varying->name) +
                     " is carved from the solid, so the two do not match",
                 graph.place_of_filter(filter), "give --projection triplanar, or uv, to treat all maps alike"};
}

std::optional<Message> flat_facing_warning(const Material& laid) {
  const Graph& graph = *laid.graph;
  for (const uint32_t filter : filters_behind(graph, laid.channels())) {
    const Ids read = graph.reachable(graph.filter(filter).sources());
    if (std::ranges::none_of(read, [&](Id id) { return is_facing_leaf(graph[id]); })) continue;
    return Message{"the filter " + graph.filter(filter).name() +
                       " works on the flat image, so the facing within it is not the surface's",
                   graph.place_of_filter(filter), "use facing outside the filter"};
  }
  return std::nullopt;
}

}  // namespace

Projection projection_of(const Material& material, const Ids& channels, const MaterialSpec& spec,
                         const SamplingSpec& sampling) {
  if (sampling.is_box()) return Projection::Solid;
  return spec.projection.value_or(filters_behind(*material.graph, channels).empty() ? Projection::Solid
                                                                                    : Projection::Triplanar);
}

Material lay_out(const Material& material, const MaterialSpec& spec, const SamplingSpec& sampling) {
  const Projection projection = projection_of(material, material.channels(), spec, sampling);
  if (projection == Projection::Solid) {
    if (!sampling.is_box())
      refuse_filters(material, "a filter works on a flat image, and the projection is solid",
                     "give --projection triplanar or uv");
    return make_seamless(material, sampling);
  }

  // Part the maps. Those of a view go together.
  const auto is_carved = [&](const Map& map) {
    return sampling.view == View::None && projection_of(material, map.channels, spec, sampling) == Projection::Solid;
  };
  const Material carved = only(material, is_carved);
  Material laid = only(material, [&](const Map& map) { return !is_carved(map); });
  Material result = material;
  if (const std::optional<Message> warning = mixture_warning(laid, carved)) result.warnings.push_back(*warning);
  if (const std::optional<Message> warning = flat_facing_warning(laid)) result.warnings.push_back(*warning);

  // Nudges close each part where it lives. A fade keeps the contrast about the surface's own means, so it comes last.
  if (!sampling.cross_fades) {
    laid = make_seamless(laid, *sampling.flat);
    if (!carved.maps.empty()) take_back(make_seamless(carved, sampling), result);
  }
  take_back(projected(laid, sampling, projection, spec.directx.value), result);
  return sampling.cross_fades ? make_seamless(result, sampling) : result;
}

}  // namespace nb
