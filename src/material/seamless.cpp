#include "material/material.h"

#include <algorithm>
#include <set>

#include "graph/filter_sources.h"
#include "graph/leaves.h"
#include "material/cross_faded.h"

namespace nb {
namespace {

constexpr double kLargestQuietNudge = 0.25;

std::vector<TileAxis> tile_axes(Graph& graph, const SamplingSpec& sampling) {
  std::vector<TileAxis> axes;
  for (size_t axis = 0; axis < 3; ++axis) {
    if (!sampling.tile[axis]) continue;
    const Point& along = sampling.axes[axis];
    const Values from_origin =
        add_scaled(as_values(sampling.origin), sampling.cross_fades ? -1.0 : 0.0, leaves(graph, Leaf::Position));
    TileAxis& tiled = axes.emplace_back(TileAxis{axis, {}, dot(from_origin, as_values(along)) / sampling.extent[axis]});
    for (size_t k = 0; k < 3; ++k) tiled.leaf_shifts[slot_of(Leaf::Position, k)] = along[k] * sampling.extent[axis];
    tiled.leaf_shifts[slot_of(Leaf::Uv, axis)] = 1;
    tiled.leaf_shifts[slot_of(Leaf::Index, axis)] = sampling.intervals(axis);
  }
  if (sampling.loop) axes.push_back({kTimeAxis, {{slot_of(Leaf::Time), 1}}, leaf(graph, Leaf::Time)});
  return axes;
}

// One warning for each place, about its largest nudge, and one about a step.
void warn_of_nudges(Material& material) {
  std::map<std::pair<const Source*, size_t>, size_t> numbers;
  std::vector<Nudge> largest;
  std::set<std::pair<const Source*, size_t>> stepped;
  for (const Nudge& nudge : material.nudges) {
    if (nudge.step_warning && stepped.emplace(nudge.place.source.get(), nudge.place.offset).second)
      material.warnings.push_back(*nudge.step_warning);
    if (nudge.step_warning || nudge.change <= kLargestQuietNudge + 1e-9) continue;
    const auto [entry, fresh] = numbers.try_emplace({nudge.place.source.get(), nudge.place.offset}, largest.size());
    if (fresh) largest.push_back(nudge);
    if (nudge.change > largest[entry->second].change) largest[entry->second] = nudge;
  }
  for (const Nudge& nudge : largest) {
    material.warnings.push_back(
        {"to " + (nudge.axis == kTimeAxis ? "loop" : "tile along " + tile_axis_name(nudge.axis)) +
             ", this frequency was nudged from " + number_text(nudge.from, 4) + " to " + number_text(nudge.to, 4) +
             " periods, which changes the look",
         nudge.place, "choose a frequency that fits a whole number of times, or a larger --extent"});
  }
}

}  // namespace

Material make_seamless(const Material& material, const SamplingSpec& sampling) {
  const std::vector<TileAxis> axes = tile_axes(*material.graph, sampling);
  if (axes.empty()) return material;
  if (sampling.cross_fades) return cross_faded(material, sampling, axes);

  Material tiled = material;
  Graph& graph = *material.graph;
  const Ids others = with_filter_sources(graph, material.other_channels);
  tiled.set_channels(rewrite_through_filters(
      graph, material.channels(), [&](const Ids& roots) { return tile(graph, roots, others, axes, tiled.nudges); }));
  warn_of_nudges(tiled);
  return tiled;
}

}  // namespace nb
