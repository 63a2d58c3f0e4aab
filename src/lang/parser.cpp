// Recursive descent, with one method for each rule:
//
//   block         {name "=" conditional ";"} conditional
//   conditional   chain ["?" conditional ":" conditional]
//   chain         unary operands, joined by the operators of kPrecedence
//   unary         ("-" | "+" | "!") unary, or swizzled ["^" unary]
//   swizzled      primary {"." letters}
//   primary       a number, a colour, "(" block ")", or name ["(" arguments ")"]
//   argument      name "=" conditional, or block
#include <array>
#include <cmath>

#include "base/limits.h"
#include "lang/lexer.h"
#include "lang/syntax.h"

namespace nb {
namespace {

// From the loosest to the tightest.
const std::array<Words, 6> kPrecedence = {
    Words{"||"}, Words{"&&"}, Words{"==", "!="}, Words{"<", "<=", ">", ">="}, Words{"+", "-"}, Words{"*", "/", "%"}};
constexpr size_t kComparisonLevel = 3;  // that of "<"

class Parser {
 public:
  Parser(const Text& text, size_t& nodes) : text_(text), nodes_(nodes), token_(next_token(text, 0)) {}

  Expr whole() {
    Expr expr = block();
    if (token_.kind != Token::Kind::End) unexpected("an operator");
    return expr;
  }

 private:
  using Kind = Expr::Kind;

  Place here() const { return text_.part(token_.begin, token_.end()); }
  bool at(std::string_view symbol) const { return token_.kind == Token::Kind::Symbol && token_.text == symbol; }

  std::string take() {
    previous_ = token_;
    token_ = next_token(text_, token_.end());
    return std::string(previous_.text);
  }

  bool accept(std::string_view symbol) { return at(symbol) && !take().empty(); }

  void expect(const std::string& symbol) {
    if (!accept(symbol)) unexpected(quote(symbol));
  }

  [[noreturn]] void unexpected(const std::string& wanted) const {
    const bool decimal_comma = at(",") && previous_.kind == Token::Kind::Number && is_digit(text_.value[token_.end()]);
    fail(here(),
         "expected " + wanted + ", but " +
             (token_.kind == Token::Kind::End ? "the expression ends" : "found " + quote(std::string(token_.text))),
         decimal_comma ? "decimals take a point, not a comma"
         : at("=")     ? "to compare, write '=='"
         : at(";")     ? "';' only ends a local name, as in d = length(p); d * d"
                       : "");
  }

  void descend() {
    if (++depth_ > limits::kExpressionDepth)
      fail_limit(here(), "the nesting depth of an expression", limits::kExpressionDepth);
  }

  // Counts the node, and gives it the place from `begin` to the last token taken.
  Expr finish(Expr expr, size_t begin) {
    if (++nodes_ > limits::kExpressionNodes)
      fail_limit(here(), "the terms in a preset's expressions", limits::kExpressionNodes);
    expr.place = text_.part(begin, previous_.end());
    return expr;
  }

  // A node whose first argument has been parsed already.
  static Expr around(Kind kind, Expr first) {
    Expr outer{kind};
    outer.args.push_back(std::move(first));
    outer.labels.emplace_back();
    return outer;
  }

  bool at_naming() const { return token_.kind == Token::Kind::Name && next_token(text_, token_.end()).text == "="; }

  // Takes `name = value`.
  std::pair<std::string, Expr> naming() {
    const std::string name = take();
    take();
    return {name, conditional()};
  }

  Expr block() {
    if (!at_naming()) return conditional();
    const size_t begin = token_.begin;
    return rest_of_block(naming(), begin);
  }

  // Local names stay side by side, so that many are not a deep tree.
  Expr rest_of_block(std::pair<std::string, Expr> local, size_t begin) {
    Expr expr{Kind::Locals};
    while (true) {
      if (!accept(";")) {
        fail(here(), "expected ';' after the value of the local name " + quote(local.first),
             "then give a value that uses it; to compare, write '=='");
      }
      if (expr.args.size() == limits::kLocalNames) fail_limit(here(), "the local names in a row", limits::kLocalNames);
      expr.labels.push_back(local.first);
      expr.args.push_back(std::move(local.second));
      if (!at_naming()) break;
      local = naming();
    }
    expr.labels.emplace_back();
    expr.args.push_back(conditional());
    return finish(std::move(expr), begin);
  }

  Expr conditional() {
    const size_t begin = token_.begin;
    Expr condition = chain(0);
    if (!accept("?")) return condition;
    descend();
    Expr expr = around(Kind::Conditional, std::move(condition));
    expr.args.push_back(conditional());
    expect(":");
    expr.args.push_back(conditional());
    --depth_;
    return finish(std::move(expr), begin);
  }

  // Operands of one level stay side by side, so that a long sum is not a deep tree.
  Expr chain(size_t level) {
    if (level == kPrecedence.size()) return unary();
    const size_t begin = token_.begin;
    const auto continues = [&] {
      return token_.kind == Token::Kind::Symbol && contains(kPrecedence[level], token_.text);
    };
    Expr first = chain(level + 1);
    if (!continues()) return first;
    Expr expr = around(Kind::Chain, std::move(first));
    while (continues()) {
      if (level == kComparisonLevel && expr.args.size() > 1)
        fail(here(), "comparisons do not chain", "write a < b && b < c");
      expr.labels.push_back(take());
      expr.args.push_back(chain(level + 1));
    }
    return finish(std::move(expr), begin);
  }

  Expr unary() {
    const size_t begin = token_.begin;
    descend();
    Expr expr;
    if (at("-") || at("+") || at("!")) {
      const std::string symbol = take();
      expr = finish(around(Kind::Unary, unary()), begin);
      expr.text = symbol;
    } else if (expr = swizzled(); at("^")) {
      expr = around(Kind::Chain, std::move(expr));
      expr.labels.push_back(take());
      expr.args.push_back(unary());
      expr = finish(std::move(expr), begin);
    }
    --depth_;
    return expr;
  }

  Expr swizzled() {
    const size_t outer_depth = depth_;
    Expr expr = primary();
    while (accept(".")) {
      descend();
      if (token_.kind != Token::Kind::Name) unexpected("components such as xy");
      expr = around(Kind::Swizzle, std::move(expr));
      expr.text = take();
      expr = finish(std::move(expr), previous_.begin);
    }
    depth_ = outer_depth;
    return expr;
  }

  Expr literal() {
    const Place place = here();
    const bool is_color = token_.kind == Token::Kind::Color;
    std::string text = take();
    if (is_color) {
      const auto channels = parse_hex_color(text);
      if (!channels) fail(place, quote(text) + " is not a colour", "write #rgb, #rrggbb or #rrggbbaa");
      return {Kind::Color, {}, text, *channels};
    }
    if (is_letter(text.back())) text.pop_back();
    const std::optional<double> number = parse_number(text);
    if (!number || !std::isfinite(static_cast<float>(*number)))
      fail(place, quote(text) + " is beyond the range of a float");
    return {Kind::Number, {}, text, {*number}};
  }

  Expr primary() {
    const size_t begin = token_.begin;
    if (token_.kind == Token::Kind::Number || token_.kind == Token::Kind::Color) return finish(literal(), begin);
    if (accept("(")) {
      Expr inner = block();
      expect(")");
      return inner;
    }
    if (token_.kind != Token::Kind::Name) unexpected("a value");
    Expr expr{Kind::Name, {}, take()};
    if (accept("(")) {
      expr.kind = Kind::Call;
      while (!at(")")) {
        argument(expr);
        if (!accept(",")) break;
      }
      if (!accept(")")) unexpected("',' or ')'");
    }
    return finish(std::move(expr), begin);
  }

  void argument(Expr& call) {
    if (call.args.size() == limits::kArguments) fail_limit(here(), "the arguments of one call", limits::kArguments);
    const Place place = here();
    const size_t begin = token_.begin;
    const bool follows_option = !call.labels.empty() && !call.labels.back().empty();
    const auto refuse_unnamed = [&](const std::string& hint) {
      if (follows_option) fail(place, "a value without a name cannot follow an option", hint);
    };

    // Only a ';' tells a local name from an option.
    std::pair<std::string, Expr> named;
    if (!at_naming()) {
      const bool is_decimals = previous_.end() == begin && is_digit(token_.text.empty() ? ' ' : token_.text[0]);
      refuse_unnamed(is_decimals ? "decimals take a point, not a comma" : "");
      named.second = conditional();
    } else if (named = naming(); at(";")) {
      refuse_unnamed("");
      named = {"", rest_of_block(std::move(named), begin)};
    } else if (contains(call.labels, named.first)) {
      fail(place, "the option " + quote(named.first) + " is given twice");
    }
    call.labels.push_back(named.first);
    call.args.push_back(std::move(named.second));
  }

  const Text& text_;
  size_t& nodes_;
  Token token_;     // the next to be taken
  Token previous_;  // the last that was
  size_t depth_ = 0;
};

}  // namespace

Expr parse_expression(const Text& text, size_t& nodes) { return Parser(text, nodes).whole(); }

}  // namespace nb
