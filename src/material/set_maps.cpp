#include "material/set_maps.h"

#include "graph/leaves.h"
#include "material/relief.h"

namespace nb {
namespace {

// A map's channels as an integer file would hold them, from 0 to 1.
Values levels_of(Graph& graph, const Map& map) {
  Values levels = values_in(graph, map.channels);
  const auto [low, high] = range_of(map.type, map.range);
  for (Value& level : levels) level = (level - low) / (high - low);
  return levels;
}

// Grey is repeated, and an alpha is kept.
Term as_color(Graph& graph, const Map& map) {
  Values parts = levels_of(graph, map);
  if (parts.size() == 2 && map.type != MapType::Color) parts.emplace_back(0.0);
  if (parts.size() <= 2) parts.insert(parts.begin(), 2, Value(parts[0]));
  return {parts, MapType::Color};
}

// A map that is a share, such as roughness. Its value is taken as it is, unless the preset gives it a range.
Value share_of(const Material& defined, const MaterialSpec& spec, const std::string& name, Value otherwise) {
  const Map* const map = defined.find(name);
  if (map == nullptr || !spec.preset->maps.at(name).range) return defined.first_channel(name, otherwise);
  return levels_of(*defined.graph, *map)[0];
}

DerivedMap color_of(const Material& defined, const MaterialSpec& spec) {
  const Map& own = *defined.find(color_source(keys_of(spec.preset->maps)));
  Term color = as_color(*defined.graph, own);
  if (defined.find("opacity") != nullptr) {
    color.parts.resize(3);
    color.parts.push_back(share_of(defined, spec, "opacity", 1.0));
  }
  return {color, own.place};
}

DerivedMap normal_of(const Material& defined, const MaterialSpec& spec) {
  Graph& graph = *defined.graph;
  const Map* const own = defined.find("normal");
  if (own == nullptr) {
    return {{normal_of_height(graph, height_of(defined), spec.directx.value), MapType::Normal},
            defined.find("height")->place};
  }
  if (own->channels.size() < 3 || own->type == MapType::Color)
    fail(own->place, "an engine's normal map needs three components, and cannot be a colour", "write it as normal(h)");

  // Data holds the levels of a finished map.
  Values parts = own->type == MapType::Normal ? values_in(graph, own->channels)
                                              : add_scaled(levels_of(graph, *own), 2.0, Values(4, -1.0));
  parts.resize(3);

  // Only normal() follows the engine's green by itself. Any other map has the preset's own.
  if (!uses_normal(graph, own->channels) && spec.directx.value != spec.preset->request.directx) parts[1] = -parts[1];
  return {{parts, MapType::Normal}, own->place};
}

// A volume has no surface to occlude.
bool derives_occlusion(const Material& defined, const MaterialSpec& spec, const SamplingSpec& sampling) {
  return defined.find("occlusion") == nullptr && !defined.flat.is_volume && !height_of(defined).constant() &&
         !is_carved_on_mesh(defined, spec, sampling);
}

DerivedMap orm_of(const Material& defined, const MaterialSpec& spec, const SamplingSpec& sampling) {
  if (const Map* const own = defined.find("orm")) {
    if (own->channels.size() < 3)
      fail(own->place, "an engine's orm map needs three components: occlusion, roughness and metallic");
    const Values levels = levels_of(*defined.graph, *own);
    return {{{levels[0], levels[1], levels[2]}}, own->place};
  }

  DerivedMap orm{{{share_of(defined, spec, "occlusion", 1.0)}}, defined.maps.front().place};
  if (derives_occlusion(defined, spec, sampling)) orm = derive_map("occlusion", defined, spec, sampling);
  orm.term.parts.push_back(share_of(defined, spec, "roughness", kUsualRoughness));
  orm.term.parts.push_back(share_of(defined, spec, "metallic", 0.0));
  return orm;
}

}  // namespace

std::string color_source(const Words& maps) {
  if (contains(maps, "color")) return "color";
  const Words other_uses = {"emission", "height", "metallic", "normal", "occlusion", "opacity", "orm", "roughness"};
  return maps.size() == 1 && !contains(other_uses, maps[0]) ? maps[0] : "";
}

DerivedMap set_map(const std::string& name, const Material& defined, const MaterialSpec& spec,
                   const SamplingSpec& sampling) {
  if (name == kSetColor) return color_of(defined, spec);
  if (name == kSetNormal) return normal_of(defined, spec);
  if (name == kSetEmission) {
    const Map& own = *defined.find("emission");
    Term emission = as_color(*defined.graph, own);
    emission.parts.resize(3);
    return {emission, own.place};
  }

  DerivedMap packed = orm_of(defined, spec, sampling);
  const Values orm = packed.term.parts;
  if (name == kSetMask) packed.term.parts = {orm[2], orm[0], 0.0, 1.0 - orm[1]};
  return packed;
}

}  // namespace nb
