// The names that a preset defines for its expressions.
#pragma once

#include <map>

#include "image/samples.h"
#include "lang/syntax.h"

namespace nb {

struct Parameter {
  enum class Kind : uint8_t { Number, Vector, Color, Flag };
  Kind kind = Kind::Number;
  std::vector<double> numbers{};  // a colour's are sRGB-encoded
  std::optional<double> min{};
  std::optional<double> max{};
  std::string description{};
};

struct Ramp {
  enum class Interpolation : uint8_t { Linear, Smooth, Spline, Constant };
  std::vector<Expr> positions{};
  std::vector<Expr> values{};
  Interpolation interpolation = Interpolation::Linear;
  bool oklab = false;
  Place place{};
};

struct Let {
  std::optional<Words> parameters{};  // for a function
  Expr body{};
};

struct NamedMap {
  const Expr* expr = nullptr;
  std::optional<MapType> type{};
};

// Maps have names of their own, so where they are ordered among lets and ramps they go by this.
inline std::string map_key(const std::string& name) { return "map(" + name + ")"; }

struct Definitions {
  std::map<std::string, Parameter> params{};
  std::map<std::string, Ramp> ramps{};
  std::map<std::string, Let> lets{};
  Words images{};
  std::map<std::string, NamedMap> maps{};

  bool has_function(const std::string& name) const { return lets.contains(name) && lets.at(name).parameters; }
};

// Checks every name and call, used or not, and refuses cycles. Returns the lets, the ramps and the maps that others
// use, each after all that it uses.
Words check_names(const Definitions& definitions);

}  // namespace nb
