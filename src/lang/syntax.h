// The expression tree, and the parser that makes it.
#pragma once

#include <algorithm>

#include "base/error.h"
#include "base/text.h"

namespace nb {

struct Expr {
  // A chain is operands joined by operators of one precedence. A Vector comes from a preset, never from the parser.
  enum class Kind : uint8_t { Number, Vector, Color, Name, Call, Swizzle, Unary, Chain, Conditional, Locals };
  Kind kind = Kind::Number;
  Place place{};
  std::string text{};             // a name, an operator, or the letters of a swizzle
  std::vector<double> numbers{};  // a colour's are still sRGB-encoded
  std::vector<Expr> args{};
  // One for each argument. In a call: the option's name, or nothing. In a chain: the operator before the operand.
  // In Locals: the name that it is given, and nothing for the last, which is the value of the whole.
  Words labels{};
  bool calls_built_in = false;  // even if the preset has a function of that name

  // Of a name or a call: the place of the name alone.
  Place name_place() const {
    Place name = place;
    name.length = std::min(place.length, text.size());
    return name;
  }
};

// A let or a ramp may be called "topic::name". Release 1.0.0 had no such names, so none can clash with its presets'.
inline bool is_qualified(std::string_view name) { return name.find("::") != std::string_view::npos; }

// `nodes` counts across all the expressions of a preset.
Expr parse_expression(const Text& text, size_t& nodes);

// The channels of #rgb, #rgba, #rrggbb or #rrggbbaa, from 0 to 1.
std::optional<std::vector<double>> parse_hex_color(std::string_view text);

}  // namespace nb
