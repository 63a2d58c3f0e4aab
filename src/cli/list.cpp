#include <algorithm>
#include "cli/console.h"
#include "preset/parameter.h"

namespace nb {
namespace {

const Words kGroups = {"stone",  "wood",    "ground",  "building", "metal",
                       "fabric", "effects", "working", "gpu gems", "look-up"};

Json preset_json(const Preset& preset) {
  Json params = Json::object();
  for (const auto& [name, parameter] : preset.definitions.params) {
    Json json = Json::object({{"default", parameter_json(parameter)}});
    if (parameter.min) json.add("min", *parameter.min);
    if (parameter.max) json.add("max", *parameter.max);
    json.add("description", parameter.description);
    params.add(name, json);
  }
  Json maps = Json::object();
  for (const auto& [name, map] : preset.maps) maps.add(name, Json::object({{"expr", trim(map.source)}}));
  const Request& request = preset.request;
  std::string tile;
  for (size_t axis = 0; axis < 3; ++axis) tile.append(request.tile[axis] ? 1 : 0, "xyz"[axis]);
  return Json::object({{"name", preset.document.name},
                       {"description", preset.description},
                       {"group", preset.group},
                       {"params", params},
                       {"maps", maps},
                       {"size", request.size_json()},
                       {"tile", tile.empty() ? "none" : tile}});
}

std::string details(const Preset& preset) {
  std::string text = "    maps: " + join(keys_of(preset.maps), ", ") + "\n";
  for (const auto& [name, parameter] : preset.definitions.params) {
    const std::string limits = parameter.min && parameter.max
                                   ? " (" + number_text(*parameter.min) + " to " + number_text(*parameter.max) + ")"
                                   : "";
    text.append("    ")
        .append(column(name + "=" + parameter_text(parameter), 24))
        .append(parameter.description + limits + "\n");
  }
  return text;
}

}  // namespace

// Scripts may read the names from the start of each line, so a group is a column and not a heading.
Exit run_list(const Invocation& invocation) {
  std::vector<Preset> presets;
  for (const BuiltInPreset& built_in : built_in_presets()) {
    Preset preset = read_preset_or_library(load_document({std::string(built_in.name)}, {}));
    if (!preset.maps.empty()) presets.push_back(std::move(preset));
  }

  Json list = Json::array();
  for (const Preset& preset : presets) list.items.push_back(preset_json(preset));

  std::ranges::stable_sort(presets, {}, [](const Preset& preset) { return std::ranges::find(kGroups, preset.group); });
  std::string text;
  for (const Preset& preset : presets) {
    text += column(preset.document.name, 23) + column(preset.group, 10) + preset.description + "\n" +
            (invocation.is_on("verbose") ? details(preset) : "");
  }
  print(invocation.is_on("json") ? list.pretty() + "\n" : text);
  return Exit::Done;
}

}  // namespace nb
