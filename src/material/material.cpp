#include "material/material.h"

#include <algorithm>

#include "base/assert.h"
#include "graph/filter_sources.h"
#include "graph/leaves.h"
#include "material/filters.h"
#include "material/view.h"
#include "material/volume_view.h"

namespace nb {
namespace {

// The frame reads the same fields as the surface that `place` makes, and so is made of the same nodes.
Material with_shader_normals(Material material, const SamplingSpec& sampling) {
  Graph& graph = *material.graph;
  InputFields fields = material.fields;
  const std::optional<ShaderFrame> frame = surface_of(graph, sampling, fields).shader_frame;
  for (Map& map : material.maps) {
    if (!map.holds_normal || !frame) continue;
    std::ranges::copy(ids_in(graph, in_shader_frame(*frame, values_in(graph, map.channels))), map.channels.begin());
  }
  return material;
}

}  // namespace

bool depends_on_position(const Graph& graph, const Ids& roots) {
  return std::ranges::any_of(graph.reachable(roots), [&](Id id) {
    return graph[id].op == Op::Input && graph[id].slot() < slot_of(Leaf::Time);
  });
}

const Map* MapGraph::find(const std::string& name) const {
  const auto found = std::ranges::find(maps, name, &Map::name);
  return found != maps.end() ? &*found : nullptr;
}

Value MapGraph::first_channel(const std::string& name, Value otherwise) const {
  const Map* const map = find(name);
  return map != nullptr ? Value(*graph, map->channels[0]) : otherwise;
}

Ids MapGraph::channels() const {
  Ids ids;
  for (const Map& map : maps) ids.insert(ids.end(), map.channels.begin(), map.channels.end());
  return ids;
}

void MapGraph::set_channels(const Ids& ids) {
  NB_ASSERT(ids.size() == channels().size());
  auto next = ids.begin();
  for (Map& map : maps) {
    for (Id& channel : map.channels) channel = *next++;
  }
}

size_t MapGraph::measured_count() const {
  size_t count = 0;
  for (const Survey& survey : surveys) count += survey.values.size() * result_count(survey.statistic);
  return count;
}

Values MapGraph::add_survey(Survey survey) {
  const size_t first = measured_count();
  Values results;
  for (size_t k = 0; k < survey.values.size() * result_count(survey.statistic); ++k)
    results.push_back(leaf(*graph, Leaf::Measured, first + k));
  surveys.push_back(std::move(survey));
  return results;
}

Texture place_on(const Material& material, const SamplingSpec& sampling, const Surface& surface, bool is_flat_image) {
  Texture texture{material, sampling};
  Graph& graph = *texture.graph;
  texture.set_channels(expand_derivatives(graph, material.channels(), surface));
  for (Map& map : texture.maps) map.varies = depends_on_position(graph, map.channels);
  if (is_flat_image) texture.set_channels(with_filter_samples(graph, texture.channels()));
  texture.set_channels(put_on(graph, texture.channels(), surface));
  return texture;
}

Texture place(const Material& material, const SamplingSpec& sampling) {
  InputFields fields = material.fields;
  Texture texture =
      place_on(material, sampling, surface_of(*material.graph, sampling, fields), sampling.is_box() && !sampling.flat);
  texture.fields = fields;
  return texture;
}

Texture make_texture(const MaterialSpec& spec, const SamplingSpec& sampling) {
  if (sampling.view == View::Volume) return make_volume_view(spec, sampling);
  const Material material = compile_material(spec, sampling);
  check_filters(material);
  if (sampling.view != View::None) return make_view(material, spec, sampling);
  const Material laid = lay_out(material, spec, sampling);
  // An image that lies by the UVs is in tangent space as it is.
  const bool has_shader_frame = sampling.domain == Domain::Mesh && spec.projection != Projection::Uv;
  return place(has_shader_frame ? with_shader_normals(laid, sampling) : laid, sampling);
}

}  // namespace nb
