#include "material/filters.h"

#include "base/limits.h"
#include "graph/filter_sources.h"
#include "graph/leaves.h"

namespace nb {

void refuse_filters(const MapGraph& maps, const std::string& reason, const std::string& hint) {
  const Graph& graph = *maps.graph;
  for (const Map& map : maps.maps) {
    const std::vector<uint32_t> filters = filters_behind(graph, map.channels);
    if (filters.empty()) continue;
    fail(graph.place_of_filter(filters.back()),
         "the map " + quote(map.name) + " uses the filter " + graph.filter(filters.back()).name() + ", but " + reason,
         hint);
  }
}

void check_filters(const MapGraph& maps) {
  const Graph& graph = *maps.graph;
  const std::vector<uint32_t> filters = filters_behind(graph, maps.channels());
  if (filters.size() > limits::kFilters)
    fail_limit(graph.place_of_filter(filters.back()), "the filters of a render", limits::kFilters);

  const Lattice lattice = flat_image(maps.flat).lattice;
  for (const uint32_t number : filters) {
    const FilterSpec& spec = graph.filter(number);
    if (lattice.is_volume && !spec.works_in_volumes())
      fail(graph.place_of_filter(number), spec.name() + " works on images, and not in volumes", "give --size WxH");
    for (size_t axis = 0; axis < lattice.dims(); ++axis) {
      const double samples = std::max(std::abs(spec.lengths[0]), std::abs(spec.lengths[axis])) / lattice.spacing[axis];
      if (samples > limits::kFilterReach)
        fail_limit(graph.place_of_filter(number), "the reach of a filter, in samples", limits::kFilterReach);
      if (!spec.flow.empty() && samples > limits::kCurvedSmear)
        fail_limit(graph.place_of_filter(number), "the 'limit' of a flow that varies, in samples",
                   limits::kCurvedSmear);
      if (spec.angle != 0 && samples > limits::kTurnedBlur)
        fail_limit(graph.place_of_filter(number), "the sigma of a turned blur, in samples", limits::kTurnedBlur);
    }
  }
}

Ids placed_on_lattice(const MapGraph& maps, const Ids& sources) {
  Graph& graph = *maps.graph;
  InputFields none;
  const Surface surface = surface_of(graph, maps.flat, none);
  const Ids placed = put_on(graph, with_filter_samples(graph, expand_derivatives(graph, sources, surface)), surface);

  std::map<Id, Id> by_subsample;
  for (size_t axis = 0; axis < 3; ++axis) {
    const auto count = static_cast<double>(maps.flat.window.subsamples[axis]);
    if (count == 1) continue;
    const Value place = (leaf(graph, Leaf::Pixel, axis) + 0.5) / count;
    by_subsample[leaf(graph, Leaf::Sample, axis).id()] = (place - 0.5).id();
    by_subsample[leaf(graph, Leaf::Pixel, axis).id()] = floor(place).id();
  }
  return graph.substitute(placed, by_subsample);
}

}  // namespace nb
