#include "lang/expander.h"

#include "base/assert.h"
#include "base/limits.h"
#include "base/scoped_value.h"

namespace nb {
namespace {

Term apply_unary(const Expr& expr, const Term& operand) {
  if (expr.text == "+") return operand;
  Term result = componentwise({operand}, expr.place,
                              [&](const Values& x) { return expr.text == "-" ? -x[0] : as_number(!is_true(x[0])); });
  result.is_signed = expr.text == "-" && operand.is_signed;
  return result;
}

Term apply_conditional(const Expr& expr, const Terms& terms) {
  return blended(componentwise(terms, expr.place, [](const Values& x) { return select(is_true(x[0]), x[1], x[2]); }),
                 terms[1], terms[2]);
}

}  // namespace

Expander::Expander(Context& context, const Definitions& definitions, const Globals& globals)
    : context_(context), definitions_(definitions), globals_(globals) {
  context.map = [this](const std::string& name) { return map(name); };
  context.apply = [this](const std::string& function, const Terms& arguments) { return apply(function, arguments); };
}

Term Expander::expand(const Expr& expr, const Locals& locals) {
  // Functions and loops can multiply a short text without bound.
  if (++steps_ > limits::kExpansionSteps)
    fail_limit(expr.place, "the graph size in terms, after writing out functions and loops", limits::kExpansionSteps);
  const ScopedValue deeper(depth_, depth_ + 1);
  if (depth_ > limits::kCallDepth)
    fail_limit(expr.place, "the nesting depth of terms, through functions", limits::kCallDepth);

  // The nodes made meanwhile remember this place, for errors that later stages find.
  Graph& graph = context_.graph;
  const auto [entry, fresh] = place_numbers_.try_emplace(&expr, static_cast<uint32_t>(graph.places.size()));
  if (fresh) graph.places.push_back(expr.place);
  const ScopedValue here(graph.current, Origin{entry->second});
  return expand_by_kind(expr, locals);
}

Term Expander::expand_by_kind(const Expr& expr, const Locals& locals) {
  const auto arg = [&](size_t k) { return expand(expr.args[k], locals); };
  switch (expr.kind) {
    case Expr::Kind::Number:
    case Expr::Kind::Vector: return {Values(expr.numbers.begin(), expr.numbers.end())};
    case Expr::Kind::Color: return color_from_srgb({expr.numbers.begin(), expr.numbers.end()});
    case Expr::Kind::Name: return expand_name(expr.text, locals);
    case Expr::Kind::Call: return expand_call(expr, locals);
    case Expr::Kind::Swizzle: return swizzle(arg(0), expr.text, expr.place);
    case Expr::Kind::Unary: return apply_unary(expr, arg(0));
    case Expr::Kind::Conditional: return apply_conditional(expr, {arg(0), arg(1), arg(2)});
    case Expr::Kind::Locals: return expand_locals(expr, locals);
    case Expr::Kind::Chain: break;
  }

  // A chain of operators goes from left to right.
  Term result = arg(0);
  for (size_t k = 1; k < expr.args.size(); ++k) result = apply_operator(expr.labels[k], result, arg(k), expr.place);
  return result;
}

Term Expander::expand_name(const std::string& name, const Locals& locals) const {
  for (size_t k = locals.size(); k-- > 0;) {
    if (locals[k].first == name) return locals[k].second;
  }
  return globals_.values.at(name);
}

Term Expander::expand_call(const Expr& expr, const Locals& locals) {
  // A preset's ramps and functions hide built-in functions of the same name.
  if (const auto curve = globals_.ramps.find(expr.text); !expr.calls_built_in && curve != globals_.ramps.end()) {
    const Term position = expand(expr.args[0], locals);
    if (position.size() != 1) fail(expr.args[0].place, "a ramp needs a float, not a " + position.type_name());
    return curve->second.at(position.parts[0]);
  }
  if (!expr.calls_built_in && definitions_.has_function(expr.text)) {
    Terms arguments;
    for (const Expr& argument : expr.args) arguments.push_back(expand(argument, locals));
    return apply(expr.text, arguments);
  }

  const Function* const function = find_function(expr.text);
  NB_ASSERT(function != nullptr);
  return function->build(Call(context_, *function, expr, [&](const Expr& arg, const Locals& bound) {
    if (bound.empty()) return expand(arg, locals);
    Locals all = locals;
    all.insert(all.end(), bound.begin(), bound.end());
    return expand(arg, all);
  }));
}

Term Expander::expand_locals(const Expr& block, Locals locals) {
  for (size_t k = 0; k + 1 < block.args.size(); ++k)
    locals.emplace_back(block.labels[k], expand(block.args[k], locals));
  return expand(block.args.back(), locals);
}

// The body sees its own parameters, and none of the caller's locals.
Term Expander::apply(const std::string& function, const Terms& arguments) {
  const Let& let = definitions_.lets.at(function);
  Locals bound;
  for (const std::string& name : let.parameters.value_or(Words{})) bound.emplace_back(name, arguments.at(bound.size()));
  return expand(let.body, bound);
}

Term Expander::map(const std::string& name) const {
  Term term = globals_.maps.at(name);
  term.type = definitions_.maps.at(name).type.value_or(term.type);
  return term;
}

}  // namespace nb
