#include "lang/term.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "graph/elementary.h"

namespace nb {
namespace {

Value operate_by(const std::string& symbol, Value a, Value b) {
  if (symbol == "+") return a + b;
  if (symbol == "-") return a - b;
  if (symbol == "*") return a * b;
  if (symbol == "/") return a / b;
  if (symbol == "%") return mod(a, b);
  if (symbol == "^") return power(a, b);
  if (symbol == "<") return as_number(a < b);
  if (symbol == "<=") return as_number(a <= b);
  if (symbol == ">") return as_number(a > b);
  if (symbol == ">=") return as_number(a >= b);
  if (symbol == "==") return as_number(equal(a, b));
  if (symbol == "!=") return as_number(!equal(a, b));
  return as_number(symbol == "&&" ? is_true(a) & is_true(b) : is_true(a) | is_true(b));
}

bool stays_signed(const std::string& symbol, const Term& left, const Term& right) {
  if (symbol == "+" || symbol == "-") return left.is_signed && right.is_signed;
  if (symbol != "*" && symbol != "/") return false;
  return (left.is_signed && right.is_constant()) || (symbol == "*" && right.is_signed && left.is_constant());
}

}  // namespace

bool Term::is_constant() const {
  return std::ranges::all_of(parts, [](const Value& part) { return part.constant().has_value(); });
}

Term componentwise(const Terms& terms, const Place& place, const std::function<Value(const Values&)>& function) {
  // Vectors must agree in size.
  const Term* widest = terms.data();
  Term result;
  for (const Term& term : terms) {
    if (term.size() > 1 && widest->size() > 1 && term.size() != widest->size()) {
      fail(place, "cannot combine a " + widest->type_name() + " with a " + term.type_name(),
           "pick components, as in p.xy, or add some, as in vec4(c, 1)");
    }
    if (term.size() > 1) widest = &term;
    if (term.type == MapType::Color) result.type = MapType::Color;
  }

  Values operands(terms.size());
  result.parts.reserve(widest->size());
  for (size_t component = 0; component < widest->size(); ++component) {
    for (size_t k = 0; k < terms.size(); ++k) operands[k] = terms[k].at(component);
    result.parts.push_back(function(operands));
  }
  return result;
}

Term apply_operator(const std::string& symbol, const Term& left, const Term& right, const Place& place) {
  Term result = componentwise({left, right}, place, [&](const Values& x) { return operate_by(symbol, x[0], x[1]); });
  result.is_signed = stays_signed(symbol, left, right);
  if (symbol.find_first_of("<>=&|") != std::string::npos) result.type = MapType::Data;
  // As in GLSL, equality compares whole vectors.
  while ((symbol == "==" || symbol == "!=") && result.size() > 1) {
    result.parts[0] = operate_by(symbol == "==" ? "&&" : "||", result.parts[0], result.parts.back());
    result.parts.pop_back();
  }
  return result;
}

Term blended(Term result, const Term& a, const Term& b) {
  if (result.type == MapType::Data && (a.type == MapType::Normal || b.type == MapType::Normal))
    result.type = MapType::Normal;
  result.is_signed = a.is_signed && b.is_signed;
  return result;
}

Term swizzle(const Term& term, const std::string& letters, const Place& place) {
  Term result{{}, letters.size() >= 3 ? term.type : MapType::Data, term.is_signed};
  for (const std::string_view set : {"xyzw", "rgba", "stpq"}) {
    if (letters.size() > 4 || letters.find_first_not_of(set) != std::string::npos) continue;
    for (const char letter : letters) {
      if (set.find(letter) >= term.size())
        fail(place, "a " + term.type_name() + " has no component " + quote({letter}));
      result.parts.push_back(term.parts[set.find(letter)]);
    }
    return result;
  }
  fail(place, quote(letters) + " does not name components", "use one to four letters of xyzw, or of rgba");
}

Term color_from_srgb(Values encoded) {
  for (size_t channel = 0; channel < 3; ++channel) encoded[channel] = linear_from_srgb(encoded[channel]);
  return {encoded, MapType::Color};
}

// A comparison that as_number has just wrapped is unwrapped again.
Value is_true(Value value) {
  if (Graph* const graph = value.graph(); graph != nullptr) {
    const Node& node = (*graph)[value.id()];
    if (node.op == Op::Select && graph->constant_of(node.args[1]) == 1.0 && graph->constant_of(node.args[2]) == 0.0)
      return {*graph, node.args[0]};
  }
  return !equal(value, 0.0);
}

Value power(Value base, Value exponent) {
  const double known = exponent.constant().value_or(0.25);
  if (known == 0.5) return sqrt(base);
  if (known != std::floor(known) || !(std::abs(known) <= 64)) return pow(base, exponent);

  // A small whole power is made by squaring, which also serves a negative base.
  Value product = 1.0;
  for (auto rest = static_cast<unsigned>(std::abs(known)); rest > 0; rest /= 2, base = base * base) {
    if (rest % 2 == 1) product = product * base;
  }
  return known < 0 ? 1.0 / product : product;
}

}  // namespace nb
