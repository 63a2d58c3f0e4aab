// Checks that every name means something and every call has the right shape, before any graph is built.
#include <algorithm>

#include "lang/call.h"
#include "lang/definition_order.h"
#include "lang/definitions.h"
#include "lang/other_names.h"

namespace nb {
namespace {

class NameChecker {
 public:
  explicit NameChecker(const Definitions& definitions) : definitions_(definitions) {}

  // Adds the lets, ramps and maps that the expression names to `uses`. The locals end as they began.
  void check(const Expr& expr, Words& locals, Uses& uses) const {
    if (expr.kind == Expr::Kind::Name) return check_value(expr, locals, uses);
    if (expr.kind == Expr::Kind::Locals) return check_locals(expr, locals, uses);
    if (expr.kind == Expr::Kind::Call) {
      if (expr.calls_built_in || !is_preset_function(expr.text)) return check_built_in(expr, locals, uses);
      check_preset_call(expr, uses);
    }
    for (const Expr& arg : expr.args) check(arg, locals, uses);
  }

 private:
  bool is_preset_function(const std::string& name) const {
    return definitions_.ramps.contains(name) || definitions_.has_function(name);
  }

  void check_locals(const Expr& block, Words& locals, Uses& uses) const {
    const size_t outer = locals.size();
    for (size_t k = 0; k < block.args.size(); ++k) {
      check(block.args[k], locals, uses);
      locals.push_back(block.labels[k]);
    }
    locals.resize(outer);
  }

  // The functions, or else the values, from which to suggest a name.
  Words known_names(bool functions, Words names = {}) const {
    for (const Words& group : {keys_of(definitions_.params), keys_of(definitions_.lets), keys_of(definitions_.ramps)}) {
      std::ranges::copy_if(group, std::back_inserter(names),
                           [&](const std::string& name) { return is_preset_function(name) == functions; });
    }
    if (functions) std::ranges::transform(all_functions(), std::back_inserter(names), &Function::name);
    if (!functions) std::ranges::transform(all_variables(), std::back_inserter(names), &Variable::name);
    return names;
  }

  void check_value(const Expr& expr, const Words& locals, Uses& uses) const {
    const std::string& name = expr.text;
    if (contains(locals, name) || definitions_.params.contains(name)) return;
    if (definitions_.lets.contains(name) && !is_preset_function(name)) {
      uses.emplace(name, &expr);
      return;
    }
    if (std::ranges::find(all_variables(), name, &Variable::name) != all_variables().end()) return;
    if (is_preset_function(name) || find_function(name) != nullptr)
      fail(expr.place, quote(name) + " is a function", "call it, as in " + shorten(name) + "(...)");
    fail(expr.place, "unknown name " + quote(name), suggest(name, known_names(false, locals)));
  }

  static void check_count(const Expr& call, size_t low, size_t high, const std::string& signature) {
    const auto count = static_cast<size_t>(std::ranges::count(call.labels, ""));
    if (count >= low && count <= high) return;
    fail(call.place,
         shorten(call.text) + " takes " + std::to_string(low) + (high > low ? " to " + std::to_string(high) : "") +
             (high == 1 ? " argument" : " arguments") + ", but gets " + std::to_string(count),
         signature);
  }

  void check_preset_call(const Expr& call, Uses& uses) const {
    const Words parameters = definitions_.ramps.contains(call.text)
                                 ? Words{"position"}
                                 : definitions_.lets.at(call.text).parameters.value_or(Words{});
    if (!call.labels.empty() && !call.labels.back().empty())
      fail(call.place, quote(call.text) + " has no option " + quote(call.labels.back()),
           "a preset's own functions take their arguments in order");
    check_count(call, parameters.size(), parameters.size(), shorten(call.text + "(" + join(parameters, ", ") + ")"));
    uses.emplace(call.text, &call);
  }

  static void check_option(const Expr& call, size_t arg, const Options& options) {
    const std::string& label = call.labels[arg];
    if (find_option(options, label) != nullptr) return;
    Words names;
    std::ranges::transform(options, std::back_inserter(names), &Option::name);

    // The tree has a place only for the value, so look back from there for the label.
    Place place = call.args[arg].place;
    if (const size_t start = place.source->text.rfind(label, place.offset - 1); start != std::string::npos)
      place = {place.source, place.key, start, label.size()};
    fail(place, call.text + " has no option " + quote(label),
         names.empty() ? "it has no options" : suggest_or_list(label, names));
  }

  void check_built_in(const Expr& call, Words& locals, Uses& uses) const {
    // The function.
    const Function* const function = find_function(call.text);
    if (function == nullptr) {
      if (contains(known_names(false, locals), call.text))
        fail(call.name_place(), quote(call.text) + " is a value, not a function", "to multiply, write '*'");
      fail(call.name_place(), "unknown function " + quote(call.text),
           unknown_function_hint(call.text, known_names(true)));
    }

    // Its options, and the count of its other arguments.
    for (size_t k = 0; k < call.args.size(); ++k) {
      const Option* const option = find_option(function->options, call.labels[k]);
      if (option != nullptr && option->takes_function) check_own_function(*option, call.args[k], uses);
    }
    const Options options = options_of(*function, call);
    for (size_t k = 0; k < call.args.size(); ++k) {
      if (!call.labels[k].empty()) check_option(call, k, options);
    }
    check_count(call, function->min_args, function->max_args, function->signature());

    // The arguments. An option's word is no name, and only a body sees the names that its call binds.
    const NameArguments& name_arguments = function->name_arguments;
    const Words bound = check_name_arguments(call, *function, uses);
    for (size_t k = 0; k < call.args.size(); ++k) {
      const Option* const option = find_option(options, call.labels[k]);
      if (name_arguments.is_name(k) || (option != nullptr && option_word(*option, call.args[k]))) continue;
      const size_t outer = locals.size();
      if (name_arguments.body == k) locals.insert(locals.end(), bound.begin(), bound.end());
      check(call.args[k], locals, uses);
      locals.resize(outer);
    }
  }

  Words check_name_arguments(const Expr& call, const Function& function, Uses& uses) const {
    Words names;
    for (const size_t position : function.name_arguments.names) {
      const Expr& name = call.args[position];
      if (name.kind != Expr::Kind::Name) {
        fail(name.place,
             "the " + Words{"first", "second", "third"}.at(position) + " argument of " + call.text + " must be a name",
             function.signature());
      }
      if (contains(names, name.text)) fail(name.place, "the argument " + quote(name.text) + " is named twice");
      names.push_back(name.text);
    }

    if (call.text == "image") check_image(call.args[0]);
    if (call.text == "map") check_map(call, uses);
    return names;
  }

  void check_image(const Expr& name) const {
    if (contains(definitions_.images, name.text)) return;
    fail(name.place, "unknown image " + quote(name.text),
         definitions_.images.empty() ? "list it under \"images\", or give --image NAME=FILE"
                                     : suggest_or_list(name.text, definitions_.images));
  }

  void check_map(const Expr& call, Uses& uses) const {
    const Expr& name = call.args[0];
    if (!definitions_.maps.contains(name.text))
      fail(name.place, "unknown map " + quote(name.text), suggest_or_list(name.text, keys_of(definitions_.maps)));
    uses.emplace(map_key(name.text), &call);
  }

  // A built-in noise comes first, as it did before a preset's function could be a basis.
  void check_own_function(const Option& option, const Expr& name, Uses& uses) const {
    if (name.kind != Expr::Kind::Name || contains(option.words, name.text)) return;
    if (!definitions_.has_function(name.text)) {
      Words known = option.words;
      std::ranges::copy_if(keys_of(definitions_.lets), std::back_inserter(known),
                           [&](const std::string& let) { return definitions_.has_function(let); });
      fail(name.place, quote(option.name) + " must be one of: " + option.accepted(), suggest(name.text, known));
    }
    if (definitions_.lets.at(name.text).parameters.value_or(Words{}).size() != 1)
      fail(name.place, "a function must take one point to serve as " + quote(option.name),
           "define it as in \"" + shorten(name.text) + "(q)\"");
    uses.emplace(name.text, &name);
  }

  const Definitions& definitions_;
};

}  // namespace

Words check_names(const Definitions& definitions) {
  const NameChecker checker(definitions);

  // The definitions, whether a map uses them or not.
  UsesByName uses;
  for (const auto& [name, let] : definitions.lets) {
    Words locals = let.parameters.value_or(Words{});
    checker.check(let.body, locals, uses[name]);
  }
  Words none;
  for (const auto& [name, ramp] : definitions.ramps) {
    for (const Expr& position : ramp.positions) checker.check(position, none, uses[name]);
    for (const Expr& value : ramp.values) checker.check(value, none, uses[name]);
  }

  // The maps. Only those that something uses need a place in the order.
  UsesByName by_maps;
  for (const auto& [name, map] : definitions.maps) checker.check(*map.expr, none, by_maps[map_key(name)]);
  for (const auto& [name, map] : definitions.maps) {
    const auto uses_it = [key = map_key(name)](const auto& user) { return user.second.contains(key); };
    if (std::ranges::any_of(uses, uses_it) || std::ranges::any_of(by_maps, uses_it))
      uses[map_key(name)] = by_maps[map_key(name)];
  }

  return definition_order(std::move(uses));
}

}  // namespace nb
