#include "lang/expander.h"

#include <cmath>
#include <utility>

#include "base/assert.h"
#include "base/limits.h"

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

Term Expander::expand(const Expr& expr, const Locals& locals) {
  // Functions and sums can multiply a short text without bound.
  if (++steps_ > limits::kExpansionSteps)
    fail_limit(expr.place, "the graph size in terms, after writing out functions and sums", limits::kExpansionSteps);
  if (++depth_ > limits::kCallDepth)
    fail_limit(expr.place, "the nesting depth of terms, through functions", limits::kCallDepth);

  // The nodes made meanwhile remember this place, for errors that later stages find.
  Graph& graph = context_.graph;
  const auto [entry, fresh] = place_numbers_.try_emplace(&expr, static_cast<uint32_t>(graph.places.size()));
  if (fresh) graph.places.push_back(expr.place);
  const uint32_t outer = std::exchange(graph.current.place, entry->second);
  Term term = expand_by_kind(expr, locals);
  graph.current.place = outer;
  --depth_;
  return term;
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
  if (const auto curve = globals_.ramps.find(expr.text); curve != globals_.ramps.end()) {
    const Term position = expand(expr.args[0], locals);
    if (position.size() != 1) fail(expr.args[0].place, "a ramp needs a float, not a " + position.type_name());
    return curve->second.at(position.parts[0]);
  }
  if (const auto let = definitions_.lets.find(expr.text); let != definitions_.lets.end() && let->second.parameters) {
    // The body sees its own parameters, and none of the caller's locals.
    Locals bound;
    for (const std::string& name : *let->second.parameters)
      bound.emplace_back(name, expand(expr.args[bound.size()], locals));
    return expand(let->second.body, bound);
  }

  // A sum binds a name, so it cannot expand its arguments first as the other built-in functions do.
  if (expr.text == "sum") return expand_sum(expr, locals);
  const Function* const function = find_function(expr.text);
  NB_ASSERT(function != nullptr);
  return function->build(Call(context_, *function, expr, [&](const Expr& arg) { return expand(arg, locals); }));
}

Term Expander::expand_sum(const Expr& expr, Locals locals) {
  const std::string& counter = expr.args[0].text;
  const Expr& summand = expr.args[2];

  // Settle the count.
  const Term count = expand(expr.args[1], locals);
  const Place& place = expr.args[1].place;
  if (count.size() != 1 || !count.is_constant())
    fail(place, "the count of a sum must be a number known before rendering");
  const double rounds = count.parts[0].constant().value_or(0);
  if (rounds > limits::kSumCount) fail_limit(place, "the count of a sum", limits::kSumCount);
  if (!(rounds >= 0) || rounds != std::floor(rounds))
    fail(place, "the count of a sum must be a whole number from 0, not " + number_text(rounds));

  // Write the rounds out. Even an empty sum expands the first, to learn its size.
  locals.emplace_back(counter, Term{{0.0}});
  Term total = expand(summand, locals);
  if (rounds == 0) total.parts.assign(total.size(), 0.0);
  for (int k = 1; k < rounds; ++k) {
    locals.back().second = {{static_cast<double>(k)}};
    total = apply_operator("+", total, expand(summand, locals), expr.place);
  }
  return total;
}

}  // namespace nb
