#include "material/material.h"

#include <algorithm>
#include <set>

#include "domain/mesh_texels.h"
#include "graph/leaves.h"
#include "image/alpha.h"
#include "lang/compiler.h"
#include "material/derived_maps.h"
#include "material/relief.h"
#include "material/set_maps.h"

namespace nb {
namespace {

std::map<uint32_t, Linear> leaf_rates(const SamplingSpec& sampling) {
  std::map<uint32_t, Linear> rates;
  for (size_t axis = 0; axis < (sampling.is_volume || !sampling.is_box() ? 3 : 2); ++axis) {
    for (size_t k = 0; k < 3; ++k)
      rates[slot_of(Leaf::Position, k)].rate[axis] =
          sampling.axes[axis][k] * (sampling.is_box() ? sampling.step(axis) : surface_spacing(sampling));
    if (axis == 2 && !sampling.is_volume) continue;
    rates[slot_of(Leaf::Uv, axis)].rate[axis] = 1 / sampling.intervals(axis);
    rates[slot_of(Leaf::Index, axis)].rate[axis] = 1;
  }
  return rates;
}

Compiled compile_maps(const MaterialSpec& spec, const SamplingSpec& sampling, Material& material) {
  Definitions definitions = spec.preset->definitions;
  definitions.params = spec.params;
  definitions.images = spec.images->names();
  for (const auto& [name, map] : spec.preset->maps) definitions.maps[name] = {&map.expr, map.type};

  std::set<std::string> used_images;
  const auto load_image = [&](const std::string& name) {
    const LoadedImage& loaded = spec.images->get(name);
    if (used_images.insert(name).second)
      material.warnings.insert(material.warnings.end(), loaded.warnings.begin(), loaded.warnings.end());
    return loaded.image;
  };
  return compile(*material.graph, definitions,
                 {spec.seed, sampling.size, leaf_rates(sampling), spec.directx.value, load_image, spec.open_params,
                  spec.packed_alpha, spec.is_for_shader, flat_image(material.flat)});
}

Map describe(const MaterialSpec& spec, const std::string& name, const MapDefinition& definition, const Term& term,
             Graph& graph) {
  const MapType own_type = definition.type.value_or(term.type);
  const bool is_overridden = spec.type.value && contains(spec.maps, name);
  const MapType type = is_overridden ? spec.type.value.value_or(own_type) : own_type;
  if (type == MapType::Normal && term.size() < 3) {
    fail(is_overridden ? spec.type.demand.place : definition.expr.place,
         "a normal map needs three components, but " + quote(name) + " is a " + term.type_name());
  }
  if (definition.range && own_type != MapType::Data)
    fail(definition.expr.place, "\"range\" is for data, but this is a " + name_of(type) + " map",
         R"(add "type": "data")");

  const std::array<double, 2> usual_range = {term.is_signed ? -1.0 : 0.0, 1};
  return {.name = name,
          .channels = ids_in(graph, term.parts),
          .type = type,
          .range = spec.range.value.value_or(definition.range.value_or(usual_range)),
          .dtype = definition.dtype,
          .place = definition.expr.place,
          .has_opacity = has_alpha(type, term.size()) && !spec.packed_alpha,
          .measures_range = spec.measures_range && type == MapType::Data,
          .holds_normal = term.size() >= 3 && (own_type == MapType::Normal || type == MapType::Normal)};
}

std::vector<Map> describe_all(const MaterialSpec& spec, const Compiled& compiled, Graph& graph) {
  std::vector<Map> maps;
  auto term = compiled.maps.begin();
  for (const auto& [name, definition] : spec.preset->maps)
    maps.push_back(describe(spec, name, definition, *term++, graph));
  return maps;
}

// An engine gives each level a meaning, so its maps are made from the preset's as no option has changed them.
void add_set_maps(const MaterialSpec& spec, const SamplingSpec& sampling, const Compiled& compiled,
                  Material& material) {
  if (std::ranges::none_of(spec.maps, [](const std::string& name) { return contains(kSetMaps, name); })) return;
  MaterialSpec plain = spec;
  plain.type = {};
  plain.range = {};
  Material defined = material;
  defined.maps = describe_all(plain, compiled, *material.graph);

  for (const std::string& name : kSetMaps) {
    if (!contains(spec.maps, name)) continue;
    const DerivedMap made = set_map(name, defined, spec, sampling);
    const MapType type = made.term.type;
    material.maps.push_back({.name = name,
                             .channels = ids_in(*defined.graph, made.term.parts),
                             .type = type,
                             .place = made.place,
                             .has_opacity = has_alpha(type, made.term.size()) && !spec.packed_alpha,
                             .holds_normal = type == MapType::Normal});
  }
}

}  // namespace

Material compile_material(const MaterialSpec& spec, const SamplingSpec& sampling) {
  Material material;
  material.flat = flat_sampling(sampling);
  if (sampling.positions) material.warnings = sampling.positions->warnings;
  if (sampling.mesh) material.warnings = sampling.mesh->warnings;

  // Every map is compiled, so that a mistake shows whichever is asked for. By uv, it is the flat image that is sampled.
  const Compiled compiled = compile_maps(spec, spec.projection == Projection::Uv ? material.flat : sampling, material);
  for (const UsedImage& used : compiled.images) material.fields.push_back({used.name, used.pixels});

  Material defined = material;
  defined.maps = describe_all(spec, compiled, *material.graph);
  bool has_normal_map = false;
  for (size_t k = 0; k < defined.maps.size(); ++k)
    has_normal_map |= contains(spec.maps, defined.maps[k].name) && compiled.maps[k].type == MapType::Normal;

  // Keep those that are wanted, and add those that follow from them.
  for (const Map& map : defined.maps) {
    if (contains(spec.maps, map.name)) {
      material.maps.push_back(map);
    } else {
      material.other_channels.insert(material.other_channels.end(), map.channels.begin(), map.channels.end());
    }
  }
  for (const std::string& name : kDerivedMaps) {
    if (!contains(spec.maps, name) || defined.find(name) != nullptr) continue;
    const DerivedMap derived = derive_map(name, defined, spec, sampling);
    MapDefinition definition;
    definition.expr.place = derived.place;
    material.maps.push_back(describe(spec, name, definition, derived.term, *material.graph));
  }

  add_set_maps(spec, sampling, compiled, material);
  material.height_scale = height_scale_of(defined);

  if (!has_normal_map && !contains(spec.maps, kSetNormal) && !uses_normal(*material.graph, material.channels()))
    spec.directx.demand.refuse("nothing that is written uses normal()");
  return material;
}

}  // namespace nb
