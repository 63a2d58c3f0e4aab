// The only file that sees CLI11. Values stay strings, to be read by the same code as those of presets.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "base/unicode.h"
#include "cli/commands.h"
#include "cli/output_order.h"

namespace nb {
namespace {

const Command& command_named(const std::string& name) {
  Words names;
  for (const Command& command : all_commands()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  const std::string hint =
      name.ends_with(".json") ? "did you mean: noisebake render " + printable(name) : suggest_or_list(name, names);
  fail({}, "unknown command " + quote(name), hint);
}

[[noreturn]] void fail_unknown_option(const Command& command, const std::string& argument) {
  const std::string written = argument.substr(0, argument.find('='));
  const std::string name = written.substr(std::min(written.find_first_not_of('-'), written.size()));
  Words names;
  for (const Flag& flag : command.flags) names.push_back("--" + flag.name);
  const bool is_elsewhere =
      command.find(name) == nullptr &&
      std::ranges::any_of(all_commands(), [&](const Command& other) { return other.find(name) != nullptr; });
  const std::string nearest = is_elsewhere ? "" : suggest("--" + name, names);
  fail({},
       is_elsewhere ? quote(written) + " would have no effect on " + command.name : "unknown option " + quote(written),
       nearest.empty() ? "noisebake " + command.name + " --help lists the options" : nearest);
}

void check_operands(const Invocation& invocation) {
  const Command& command = *invocation.command;
  const bool has_expression = invocation.values.find("expr") != nullptr;
  const size_t count = invocation.operands.size() + (has_expression ? 1 : 0);
  const std::string usage = "usage: noisebake " + command.name + " " + command.operands + " [options]";
  if (count < command.min_operands)
    fail({},
         command.name + " needs " +
             (command.operands.starts_with("SOURCE") ? "a preset's name, a JSON file, - or -e EXPR" : command.operands),
         usage);
  if (count <= command.max_operands) return;
  const std::string advice = find_typography_hint(join(invocation.operands, ""));
  const std::string& extra =
      invocation.operands[std::min(command.max_operands, invocation.operands.size()) - (has_expression ? 1 : 0)];
  fail({}, "unexpected argument " + quote(extra),
       !advice.empty()  ? advice
       : has_expression ? "give either a preset or -e, and put the expression in quotes"
                        : usage);
}

std::vector<OptionUse> uses_in_order(const CLI::App& app) {
  std::vector<OptionUse> uses;
  std::map<const CLI::Option*, size_t> seen;
  for (const CLI::Option* option : app.parse_order()) {
    const std::string& name = option->get_lnames().front();
    uses.push_back({name, {Json::Kind::String, {option->results().at(seen[option]++), {nullptr, "--" + name}}}});
  }
  return uses;
}

}  // namespace

Invocation parse_command_line(const Words& arguments) {
  Words rest = arguments;
  const auto name = std::ranges::find_if(rest, [](const std::string& argument) { return !argument.starts_with('-'); });
  Invocation invocation;
  if (name == rest.end()) return invocation;
  const Command& command = *(invocation.command = &command_named(*name));
  rest.erase(name);
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  for (const Flag& flag : command.flags) {
    const std::string names = (flag.letter != 0 ? std::string{'-', flag.letter, ','} : "") + "--" + flag.name;
    (flag.placeholder.empty() ? app.add_flag(names) : app.add_option(names))->take_all();
  }
  const auto literal = static_cast<size_t>(rest.end() - std::ranges::find(rest, "--"));
  std::ranges::reverse(rest);
  try {
    app.parse(Words(rest));
  } catch (const CLI::ParseError& error) {
    const std::string what = error.what();
    fail({}, what.find("required") != std::string::npos ? what.substr(0, what.find(':')) + " needs a value" : what);
  }
  for (const std::string& extra : app.remaining()) {
    const bool is_literal = std::ranges::count(std::span(rest).first(literal), extra) > 0;
    if (extra.size() > 1 && extra[0] == '-' && !is_literal) fail_unknown_option(command, extra);
    if (extra != "--") invocation.operands.push_back(extra);
  }
  for (const Flag& flag : command.flags) {
    Json values(Json::Kind::Array, {"", {nullptr, "--" + flag.name}});
    for (const std::string& value : app.get_option("--" + flag.name)->results())
      values.items.emplace_back(Json::Kind::String, Text{value, values.place()});
    if (flag.name == "expr" && values.items.size() > 1) fail(values.place(), "only one expression may be given");
    if (!values.items.empty()) invocation.values.add(flag.name, flag.repeats ? values : values.items.back());
  }
  if (invocation.is_on("help")) return invocation;
  check_operands(invocation);
  if (const Flag* output = command.find("output"); output != nullptr && output->repeats)
    heed_output_order(uses_in_order(app), invocation.values);
  return invocation;
}

}  // namespace nb
