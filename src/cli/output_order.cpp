#include "cli/output_order.h"

#include <algorithm>

#include "preset/job.h"
#include "preset/options.h"

namespace nb {
namespace {

// An option's values, by the number of outputs that stand before them. With no output between, the last counts.
using ValuesByGap = std::map<size_t, Json>;

// By option, as in "--size", or by name for those that take pairs, as in "--set rings".
std::map<std::string, ValuesByGap> values_by_gap(const std::vector<OptionUse>& uses) {
  std::map<std::string, ValuesByGap> settings;
  size_t gap = 0;
  for (const auto& [name, value] : uses) {
    const RenderOption* const option = find_render_option(name);
    if (option == nullptr) continue;
    if (name == "output") {
      ++gap;
    } else if (option->shape == RenderOption::Shape::Pairs) {
      const Json pair = as_pairs(value);
      settings["--" + name + " " + pair.keys[0].value][gap] = pair.items[0];
    } else {
      Json& kept = settings["--" + name][gap] = value;
      if (!option->choices.empty()) kept.text.value = lowercase(kept.text.value);
    }
  }
  return settings;
}

// The first value that is not the same as the earliest, if any.
const Json* first_change(const ValuesByGap& values) {
  for (const auto& [gap, value] : values) {
    if (trim(value.text.value) != trim(values.begin()->second.text.value)) return &value;
  }
  return nullptr;
}

void refuse_change(const std::string& setting, const ValuesByGap& values, size_t outputs) {
  const Json* const changed = first_change(values);
  // One value before all the outputs and one after them all is a default and its override.
  const bool is_override = values.size() == 2 && values.contains(0) && values.contains(outputs);
  if (changed == nullptr || is_override) return;
  fail(changed->place(),
       printable(setting) + " is " + quote(values.begin()->second.text.value) + " for one output and " +
           quote(changed->text.value) + " for another, but only --map can differ between outputs",
       "use two commands, one for each value");
}

void deal_maps(const ValuesByGap& maps, Json& values) {
  Json outputs = *values.find("output");
  if (const auto trailing = maps.find(outputs.items.size()); trailing != maps.end()) {
    // With one output there is nothing to tell apart, so the last counts as for any option.
    if (first_change(maps) == nullptr || outputs.items.size() == 1) return;
    fail(trailing->second.place(), "no output follows --map " + quote(trailing->second.text.value),
         "with several, each --map holds for the outputs after it: --map color -o a.png --map normal -o b.png");
  }
  for (size_t k = maps.begin()->first; k < outputs.items.size(); ++k)
    outputs.items[k] = Json::object({{"file", outputs.items[k]}, {"map", std::prev(maps.upper_bound(k))->second}});
  values.set("output", outputs);
  values.erase("map");
}

}  // namespace

void heed_output_order(const std::vector<OptionUse>& uses, Json& values) {
  const auto outputs = static_cast<size_t>(std::ranges::count(uses, "output", &OptionUse::name));
  for (const auto& [setting, by_gap] : values_by_gap(uses)) {
    if (by_gap.size() < 2) continue;
    if (setting == "--map") {
      deal_maps(by_gap, values);
    } else {
      refuse_change(setting, by_gap, outputs);
    }
  }
}

}  // namespace nb
