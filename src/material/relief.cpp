#include "material/relief.h"

#include <algorithm>

#include "graph/leaves.h"

namespace nb {
namespace {

// The arguments of every normal() that the map uses.
Values heights_in(Graph& graph, const Map* map) {
  Values heights;
  for (const Id id : map != nullptr ? graph.reachable(map->channels) : Ids{}) {
    if (graph[id].op == Op::Derivative && graph[id].direction() == Direction::Right)
      heights.emplace_back(graph, graph[id].args[0]);
  }
  return heights;
}

}  // namespace

// A height map may have any scale, so it comes second. So does a height within a loop, which has no one value.
Value height_of(const Material& material) {
  const Values heights = heights_in(*material.graph, material.find("normal"));
  if (heights.size() == 1 && !material.graph->is_in_loop(heights[0].id())) return heights[0];
  const Map* const map = material.find("height");
  return map != nullptr ? Value(*material.graph, map->channels[0]) : 0.0;
}

std::optional<Values> composed_normal(const Material& material, bool directx) {
  Graph& graph = *material.graph;
  const Map* const map = material.find("normal");
  const Values heights = heights_in(graph, map);
  if (map == nullptr || map->channels.size() < 3 || (heights.empty() && map->type != MapType::Normal))
    return std::nullopt;

  const Values normal = values_in(graph, map->channels);
  const bool is_level = normal[0].is_zero() && normal[1].is_zero();
  const bool is_plain =
      heights.size() == 1 && ids_in(graph, normal_of_height(graph, heights[0], directx)) == map->channels;
  if (is_level || is_plain) return std::nullopt;
  return Values{normal[0], directx ? normal[1] : -normal[1], normal[2]};
}

}  // namespace nb
