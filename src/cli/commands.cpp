#include "cli/commands.h"

#include <algorithm>

#include "export/shader_language.h"
#include "preset/fields.h"
#include "preset/options.h"
#include "terminal/screen.h"

namespace nb {
namespace {

using Flags = std::vector<Flag>;

// The command's own flags, then the named render options ("*" for all), then those that every command has.
Flags flags(Flags own, const std::string& render_names = "") {
  const Words names = split(render_names, ' ');
  if (!render_names.empty() && !render_names.starts_with("threads"))
    own.insert(own.begin(), {"expr", "EXPR", "An expression, in place of a preset", {}, 'e'});
  for (const RenderOption& option : render_options()) {
    if (render_names != "*" && !contains(names, option.name)) continue;
    const bool repeats = option.shape == RenderOption::Shape::Paths || option.shape == RenderOption::Shape::Pairs;
    own.push_back({option.name, option.choices.empty() ? option.placeholder : join(option.choices, "|"), option.summary,
                   option.choices, option.name == "output" ? 'o' : '\0', repeats, group_title(option.group)});
  }
  for (Flag flag :
       {Flag{"json", "", "Print a machine-readable result"}, Flag{"quiet", "", "Print no message but errors", {}, 'q'},
        Flag{"verbose", "", "Say more about what was done", {}, 'v'}, Flag{"strict", "", "Turn warnings into errors"},
        Flag{"help", "", "Show this help", {}, 'h'}}) {
    flag.group = "Messages";
    own.push_back(flag);
  }
  return own;
}

Flag choice(const std::string& name, const Words& words, const std::string& summary) {
  return {name, join(words, "|"), summary, words};
}

}  // namespace

std::string Flag::label() const {
  return (letter != 0 ? std::string{'-', letter, ',', ' '} : "") + "--" + name +
         (placeholder.empty() ? "" : " " + placeholder);
}

const Flag* Command::find(const std::string& flag) const {
  const auto found = std::ranges::find(flags, flag, &Flag::name);
  return found != flags.end() ? &*found : nullptr;
}

const std::vector<Command>& all_commands() {
  const std::string solid =
      "size origin extent sampling plane rotate tile tile-blend projection seed normals alpha loop time set image ";
  const std::string sampled = solid + "samples domain positions mesh part uv scale padding ";
  const std::string shown = sampled + "region map type range threads isa device ";
  static const std::vector<Command> kCommands = {
      {"render",
       "SOURCE",
       "Write textures",
       run_render,
       1,
       1,
       flags({}, "*"),
       {"render marble -o marble.png", "render wood --size 2048 --seed 7 --set rings=90 -o 'oak_{map}.exr'",
        "render -e 'fbm(p * 4)' --size 128x128x128 --tile xyz -o fog.raw"}},
      {"preview",
       "SOURCE",
       "Show a texture in the terminal",
       run_preview,
       1,
       1,
       flags({{"watch", "", "Draw again whenever the preset is saved"},
              choice("protocol", kProtocolNames, "How to draw, if not the best that the terminal has")},
             shown + "view displace"),
       {"preview marble --view ball", "preview -e 'worley(p * 6)'"}},
      {"eval",
       "SOURCE",
       "Print the value at a point",
       run_eval,
       1,
       1,
       flags({{"at", "X,Y[,Z]", "The point of the solid; may repeat", {}, 0, true}}, solid + "map"),
       {"eval -e 'noise(p)' --at 3.14,42,7"}},
      {"check",
       "SOURCE...",
       "Validate presets, libraries or manifests without rendering",
       run_check,
       1,
       SIZE_MAX,
       flags({}, sampled + "region frames"),
       {"check marble wood"}},
      {"explain",
       "SOURCE",
       "Print a render's passes, and which kernel each noise gets",
       run_explain,
       1,
       1,
       flags({}, "*"),
       {"explain marble", "explain -e 'fbm(rotate(p, 1) * 4)' --size 4096"}},
      {"list", "", "List the built-in presets", run_list, 0, 0, flags({}), {"list --verbose"}},
      {"show",
       "SOURCE",
       "Print a self-contained preset, ready to edit",
       run_show,
       1,
       1,
       flags({}, sampled + "region frames"),
       {"show oak > mine.json"}},
      {"functions",
       "[NAME]",
       "Describe the built-in functions",
       run_functions,
       0,
       1,
       flags({{"markdown", "", "Print the reference page"}}),
       {"functions fbm"}},
      {"schema",
       "[preset|manifest]",
       "Print a JSON Schema for editors",
       run_schema,
       0,
       1,
       flags({}),
       {"schema preset > preset.schema.json"}},
      {"devices", "", "List the instruction sets and OpenCL devices", run_devices, 0, 0, flags({}), {"devices"}},
      {"analyze",
       "SOURCE",
       "Print statistics, a histogram and spectral figures",
       run_analyze,
       1,
       1,
       flags({{"output", "FILE", "Write a sheet: the texture, its power spectrum and its radial spectrum", {}, 'o'},
              {"seeds", "N", "Average the spectrum over N seeds (8)"}},
             shown),
       {"analyze -e 'simplex(p * 32)' -o simplex.png"}},
      {"export",
       "SOURCE",
       "Print a texture as shader source",
       run_export,
       1,
       1,
       flags({choice("lang", shader_language_names(), "The language"),
              {"output", "FILE", "Write the source here", {}, 'o'},
              {"table", "FILE", "Keep the look-up table out of the source, and write its words here"}},
             solid + "map"),
       {"export marble --lang glsl > marble.glsl"}},
      {"bake",
       "MANIFEST",
       "Run many renders, making only what is out of date",
       run_bake,
       1,
       1,
       flags({{"force", "", "Make everything again"},
              {"dry-run", "", "Only list what would be made"},
              {"check", "", "Write nothing; exit 1 if a file is missing or differs"},
              {"shard", "K/N", "Do share K of N, from 1"}},
             "threads isa device"),
       {"bake textures.json", "bake textures.json --check"}},
      {"completion",
       "bash|zsh|fish",
       "Print a completion script",
       run_completion,
       1,
       1,
       flags({}),
       {"completion bash > noisebake.bash"}},
      {"manual", "", "Print the man page", run_manual, 0, 0, flags({}), {"manual > noisebake.1"}},
  };
  return kCommands;
}

bool Invocation::is_on(const std::string& flag) const {
  return values.find(flag) != nullptr && as_flag(*values.find(flag));
}

Order Invocation::order(std::optional<std::string> source) const {
  const Json* const expression = source ? nullptr : values.find("expr");
  Order order{
      expression != nullptr ? Text::standalone("-e", expression->text.value) : Text{source ? *source : operands.at(0)},
      expression != nullptr};
  for (size_t k = 0; k < values.keys.size(); ++k) {
    if (const Flag& flag = *command->find(values.keys[k].value); flag.group != "Options" && flag.group != "Messages")
      order.options.add(flag.name, values.items[k]);
  }
  return order;
}

}  // namespace nb
