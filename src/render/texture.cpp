#include "render/texture.h"

#include <algorithm>
#include <cmath>

#include "graph/leaves.h"
#include "lang/compiler.h"
#include "render/input_images.h"
#include "render/seamless.h"
#include "render/view.h"

namespace nb {
namespace {

// On a curved surface, the spacing near its middle stands for all of it.
std::map<uint32_t, Linear> leaf_rates(const Texture& texture) {
  const Geometry& geometry = texture.geometry;
  const auto width = static_cast<double>(geometry.size[0]);
  const double curved = texture.positions                     ? typical_spacing(*texture.positions)
                        : geometry.domain == Domain::Equirect ? kTau / width
                                                              : 2 * geometry.extent[0] / width;
  std::map<uint32_t, Linear> rates;
  for (size_t axis = 0; axis < (geometry.is_volume || !geometry.is_box() ? 3 : 2); ++axis) {
    for (size_t k = 0; k < 3; ++k)
      rates[slot_of(Leaf::Position, k)].rate[axis] =
          geometry.axes[axis][k] * (geometry.is_box() ? geometry.step(axis) : curved);
    if (axis == 2 && !geometry.is_volume) continue;
    rates[slot_of(Leaf::Uv, axis)].rate[axis] = 1 / geometry.intervals(axis);
    rates[slot_of(Leaf::Index, axis)].rate[axis] = 1;
  }
  return rates;
}

TextureMap describe(const Job& job, const std::string& name, const Term& term, bool is_chosen, Graph& graph) {
  const MapDefinition& definition = job.preset->maps.at(name);
  const bool overridden = is_chosen && job.request.type.has_value();
  const MapType type = (overridden ? job.request.type : definition.type).value_or(term.type);
  if (type == MapType::Normal && term.size() < 3) {
    fail(overridden ? job.request.place_of("type") : definition.expr.place,
         "a normal map needs three components, but " + quote(name) + " is a " + term.type_name());
  }
  if (definition.range && definition.type.value_or(term.type) != MapType::Data)
    fail(definition.expr.place, "\"range\" is for data, but this is a " + name_of(type) + " map",
         R"(add "type": "data")");
  return {name,
          ids_in(graph, term.parts),
          type,
          definition.range.value_or(std::array<double, 2>{term.is_signed ? -1.0 : 0.0, 1}),
          definition.dtype,
          definition.expr.place};
}

bool uses(const Graph& graph, const Ids& roots, const std::function<bool(const Node&)>& is_wanted) {
  return std::ranges::any_of(graph.reachable(roots), [&](Id id) { return is_wanted(graph[id]); });
}

}  // namespace

const TextureMap* Texture::find(const std::string& name) const {
  const auto found = std::ranges::find(maps, name, &TextureMap::name);
  return found != maps.end() ? &*found : nullptr;
}

Ids Texture::channels() const {
  Ids ids;
  for (const TextureMap& map : maps) ids.insert(ids.end(), map.channels.begin(), map.channels.end());
  return ids;
}

void Texture::set_channels(const Ids& ids) {
  auto next = ids.begin();
  for (TextureMap& map : maps) {
    for (Id& channel : map.channels) channel = *next++;
  }
}

Values Texture::add_survey(Survey survey) {
  size_t first = 0;
  for (const Survey& earlier : surveys) first += earlier.result_count();
  Values results;
  for (size_t k = 0; k < survey.result_count(); ++k) results.push_back(leaf(*graph, Leaf::Measured, first + k));
  surveys.push_back(std::move(survey));
  return results;
}

std::string chosen_map(const Job& job) {
  const Words names = keys_of(job.preset->maps);
  const std::string& wanted = job.request.map;
  if (contains(names, wanted)) return wanted;
  if (!wanted.empty() && (names.size() > 1 || job.request.demanded.contains("map")))
    fail(job.request.place_of("map"), "unknown map " + quote(wanted), suggest_or_list(wanted, names));
  if (names.size() == 1) return names[0];
  if (!contains(names, "color"))
    fail({}, "this preset has several maps, and none is called color",
         "pick one with --map, or put {map} in the file name: " + shorten(join(names, ", ")));
  return "color";
}

Texture compile_maps(const Job& job, const Words& names, const std::map<std::string, uint32_t>& open_params) {
  std::vector<Message> warnings;
  const ImagePtr positions = load_positions(job.request, warnings);
  Texture texture{make_geometry(job.request, positions.get())};
  texture.positions = positions;
  texture.warnings = std::move(warnings);
  Definitions definitions = job.preset->definitions;
  definitions.params = job.params;
  definitions.images = keys_of(job.images);
  std::vector<const Expr*> expressions;
  for (const auto& entry : job.preset->maps) expressions.push_back(&entry.second.expr);
  InputImages inputs(job.images, texture.warnings);
  const Setting setting{job.request.seed,
                        texture.geometry.size,
                        leaf_rates(texture),
                        job.request.directx,
                        [&](const std::string& name) { return inputs.get(name); },
                        open_params,
                        job.request.packed_alpha};
  const Compiled compiled = compile(*texture.graph, definitions, expressions, setting);
  for (const UsedImage& used : compiled.images) texture.images.push_back({used.name, used.pixels});
  Ids& others = texture.other_channels;
  auto term = compiled.maps.begin();
  bool has_normal = false;
  for (const auto& entry : job.preset->maps) {
    const bool is_chosen = contains(names, entry.first);
    has_normal = has_normal || (is_chosen && term->type == MapType::Normal);
    const TextureMap map = describe(job, entry.first, *term++, is_chosen, *texture.graph);
    if (is_chosen) texture.maps.push_back(map);
    if (!is_chosen) others.insert(others.end(), map.channels.begin(), map.channels.end());
  }
  const auto is_normal = [](const Node& node) {
    return node.op == Op::Derivative && node.direction() == Direction::Down;
  };
  if (!has_normal && !uses(*texture.graph, texture.channels(), is_normal))
    job.request.refuse("normals", "nothing that is written uses normal()");
  return texture;
}

Texture compile_texture(const Job& job, const Words& names, const std::map<std::string, uint32_t>& open_params) {
  Texture texture = compile_maps(job, names, open_params);
  make_seamless(texture, job.request);
  return texture;
}

Surface surface_of(Texture& texture, const Request& request) {
  if (texture.positions)
    return mapped_surface(*texture.graph, texture.geometry, texture.positions, request.padding, texture.images);
  if (texture.geometry.domain != Domain::Flat) return sphere_surface(*texture.graph, texture.geometry);
  // Whole tiles change nothing, and near 0 the arithmetic is at its most exact.
  Geometry geometry = texture.geometry;
  for (size_t axis = 0; axis < 3 && !request.tile_blend; ++axis) {
    const Point& along = geometry.axes[axis];
    const double tiles =
        std::floor((geometry.origin[0] * along[0] + geometry.origin[1] * along[1] + geometry.origin[2] * along[2]) /
                   geometry.extent[axis]);
    for (size_t k = 0; k < 3 && geometry.tile[axis]; ++k)
      geometry.origin[k] -= tiles * geometry.extent[axis] * along[k];
  }
  return box_surface(*texture.graph, geometry);
}

void place_texture(Texture& texture, const Surface& surface) {
  Graph& graph = *texture.graph;
  texture.set_channels(expand_derivatives(graph, texture.channels(), surface));
  for (TextureMap& map : texture.maps) {
    map.varies = uses(graph, map.channels,
                      [](const Node& node) { return node.op == Op::Input && node.slot() < slot_of(Leaf::Time); });
  }
  texture.set_channels(put_on(graph, texture.channels(), surface));
}

Texture make_texture(const Job& job, const Words& names) {
  if (job.request.view != View::None) return make_view(job);
  Texture texture = compile_texture(job, names);
  place_texture(texture, surface_of(texture, job.request));
  return texture;
}

}  // namespace nb
