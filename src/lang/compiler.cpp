#include "lang/compiler.h"

#include "lang/expander.h"
#include "lang/variables.h"

namespace nb {
namespace {

// A parameter is a constant, unless an export leaves it open.
Term open_or_fixed(Context& context, const std::string& name, const Parameter& parameter) {
  Term term = parameter_term(parameter);
  const auto open = context.setting.open_params.find(name);
  if (open == context.setting.open_params.end()) return term;
  for (uint32_t k = 0; k < term.size(); ++k) term.parts[k] = make_input(context.graph, open->second + k);
  return term;
}

// So that messages and exported shaders can use the let's name.
void label_parts(Graph& graph, const Term& term, const std::string& name) {
  for (const Value& part : term.parts) {
    if (!part.constant()) graph.set_label(part.id(), name);
  }
}

}  // namespace

Compiled compile(Graph& graph, const Definitions& definitions, const Setting& setting) {
  // Variables, and then parameters, which may hide them.
  Context context{graph, setting, LinearAnalysis(graph, setting.rates)};
  Globals globals{variable_terms(graph, setting.size)};
  for (const auto& [name, parameter] : definitions.params)
    globals.values[name] = open_or_fixed(context, name, parameter);

  // Ramps, lets and the maps that others use, each after all that it uses.
  Expander expander(context, definitions, globals);
  for (const std::string& name : check_names(definitions)) {
    const auto map = std::ranges::find(definitions.maps, name, [](const auto& entry) { return map_key(entry.first); });
    if (map != definitions.maps.end()) {
      globals.maps[map->first] = expander.expand(*map->second.expr);
    } else if (const auto ramp = definitions.ramps.find(name); ramp != definitions.ramps.end()) {
      globals.ramps.emplace(name, RampCurve(ramp->second, [&](const Expr& expr) { return expander.expand(expr); }));
    } else if (const Let& let = definitions.lets.at(name); !let.parameters) {
      globals.values[name] = expander.expand(let.body);
      label_parts(graph, globals.values[name], name);
    }
  }

  // The other maps.
  Compiled result;
  for (const auto& [name, map] : definitions.maps)
    result.maps.push_back(globals.maps.contains(name) ? globals.maps[name] : expander.expand(*map.expr));
  result.images = std::move(context.images);
  return result;
}

Term parameter_term(const Parameter& parameter) {
  const Values parts(parameter.numbers.begin(), parameter.numbers.end());
  return parameter.kind == Parameter::Kind::Color ? color_from_srgb(parts) : Term{parts};
}

}  // namespace nb
