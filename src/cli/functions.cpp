#include "lang/functions.h"

#include <algorithm>

#include "cli/console.h"
#include "lang/other_names.h"

namespace nb {
namespace {

std::string dimensions(const NoiseTraits& noise) {
  return std::to_string(noise.min_dims) + "D" +
         (noise.max_dims > noise.min_dims ? " to " + std::to_string(noise.max_dims) + "D" : "");
}

std::string facts(const NoiseTraits& noise) {
  return dimensions(noise) + ". Range: " + number_text(noise.range[0]) + " to " + number_text(noise.range[1]) +
         ". Period: " + noise.period + ".";
}

Json function_json(const Function& function) {
  Json options = Json::object();
  for (const Option& option : function.options) {
    Json json = Json::object(
        {{"default", option.fallback}, {"description", option.summary}, {"words", Json::array_of(option.words)}});
    if (option.numeric && option.max < 1e15) json.add("limits", Json::array({option.min, option.max}));
    options.add(option.name, json);
  }
  Json json = Json::object({{"name", function.name},
                            {"group", function.group},
                            {"signature", function.signature()},
                            {"description", function.summary},
                            {"arguments", Json::array({function.min_args, function.max_args})},
                            {"options", options}});
  if (const auto& noise = function.noise) {
    json.add("dimensions", Json::array({noise->min_dims, noise->max_dims}));
    json.add("range", Json::array_of(noise->range));
    json.add("period", noise->period);
    json.add("continuous", noise->continuous);
  }
  return json;
}

std::string description(const Function& function) {
  std::string text = function.signature() + "\n  " + function.summary + ".\n" +
                     (function.noise ? "  " + facts(*function.noise) + "\n" : "");
  for (const Option& option : function.options)
    text += "  " + column(option.name, 12) + option.summary + " [" + option.accepted() + "]\n";
  return text;
}

std::string overview() {
  std::string text = "variables\n";
  for (const Variable& variable : all_variables()) text += "  " + column(variable.name, 30) + variable.summary + "\n";
  std::string group;
  for (const Function& function : all_functions()) {
    if (function.group != group) text += "\n" + (group = function.group) + "\n";
    text += "  " + column(function.name + "(" + function.arguments + (function.options.empty() ? ")" : ", ...)"), 30) +
            function.summary + "\n";
  }
  return text;
}

// An option is explained where it first appears, and again wherever it means something else.
std::string markdown_section(const Function& function, std::set<std::string>& explained) {
  std::string text = "\n### " + function.name + "\n\n";
  if (function.noise) text += "![" + function.name + "](images/noises/" + function.name + ".png)\n\n";
  text +=
      "`" + function.signature() + "`\n\n" + function.summary + ". " + (function.noise ? facts(*function.noise) : "");
  text = "\n" + trim(text) + "\n";
  std::string options;
  for (const Option& option : function.options) {
    if (explained.insert(option.name + option.summary).second)
      options += "- `" + option.name + "` (" + option.accepted() + "): " + option.summary + ".\n";
  }
  return options.empty() ? text : text + "\n" + options;
}

std::string markdown() {
  std::string text =
      "# Functions\n\n`noisebake functions --markdown` prints this page. A noise takes a point, or its coordinates one "
      "by one. Its range\n"
      "holds in every dimension with the default options; [Choosing a noise](noise.md) gives typical values. An option "
      "is\nexplained where it first appears.\n\n"
      "## Variables\n\n| name | value |\n|---|---|\n";
  for (const Variable& variable : all_variables()) text += "| `" + variable.name + "` | " + variable.summary + " |\n";
  std::set<std::string> explained;
  std::string group;
  for (const Function& function : all_functions()) {
    const bool has_sections = std::ranges::any_of(all_functions(), [&](const Function& other) {
      return other.group == function.group && !other.options.empty();
    });
    if (function.group != group) {
      group = function.group;
      text += "\n## " + (static_cast<char>(group[0] - 'a' + 'A') + group.substr(1)) +
              (has_sections ? "\n" : "\n\n| function | value |\n|---|---|\n");
    }
    text += has_sections ? markdown_section(function, explained)
                         : "| `" + function.signature() + "` | " + function.summary + " |\n";
  }
  return text;
}

}  // namespace

Exit run_functions(const Invocation& invocation) {
  const bool json = invocation.is_on("json");
  if (invocation.is_on("markdown") && (json || !invocation.operands.empty()))
    fail({}, "--markdown prints the whole page, and takes neither a name nor --json");
  Json all = Json::array();
  Words names;
  for (const Function& function : all_functions()) {
    all.items.push_back(function_json(function));
    names.push_back(function.name);
  }
  if (invocation.operands.empty()) {
    print(json ? all.pretty() + "\n" : invocation.is_on("markdown") ? markdown() : overview());
    return Exit::Done;
  }
  const Function* const function = find_function(invocation.operands[0]);
  if (function == nullptr)
    fail({}, "unknown function " + quote(invocation.operands[0]), unknown_function_hint(invocation.operands[0], names));
  print(json ? function_json(*function).pretty() + "\n" : description(*function));
  return Exit::Done;
}

}  // namespace nb
