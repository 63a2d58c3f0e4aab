// Functions that work on each component by itself.
#include <algorithm>

#include "base/limits.h"
#include "graph/elementary.h"
#include "lang/call.h"
#include "lang/hyperbolic.h"

namespace nb {
namespace {

using Formula = Value (*)(const Values&);

// A function of as many arguments as `arguments` names. The formula gets one component of each.
Function row(const std::string& name, const std::string& arguments, const std::string& summary, Formula formula) {
  const size_t count = split(arguments, ',').size();
  return {name,    arguments,
          summary, count,
          count,   [formula](const Call& call) { return componentwise(call.args(), call.expr().place, formula); }};
}

Value sine(Value radians) { return sin_turns(radians * (1 / kTau)); }
Value cosine(Value radians) { return cos_turns(radians * (1 / kTau)); }
Value sign(Value x) { return select(x < 0.0, -1.0, select(x > 0.0, 1.0, x)); }
Value other_leg(Value x) { return sqrt((1.0 - x) * (1.0 + x)); }
Value bias(Value x, Value b) { return pow(max(0.0, x), -log2(b)); }

// Halves go to the even neighbour.
Value round_even(Value x) {
  const Value nearest = floor(x + 0.5);
  return nearest - select(equal(nearest - x, 0.5), mod(nearest, 2.0), 0.0);
}

Value gain(Value x, Value g) {
  const Value half = bias(min(x, 1.0 - x) * 2.0, 1.0 - g) * 0.5;
  return select(x < 0.5, half, 1.0 - half);
}

// How far the quadratic smooth minimum dips below the plain one.
Value fillet(const Values& x) {
  const Value overlap = max(0.0, x[2] - abs(x[0] - x[1]));
  return overlap * overlap * (0.25 / max(1e-20, x[2]));
}

Term mix(const Call& call) {
  return blended(componentwise(call.args(), call.expr().place, [](const Values& x) { return lerp(x[0], x[1], x[2]); }),
                 call.args()[0], call.args()[1]);
}

Term terrace(const Call& call) {
  return componentwise(call.args(), call.expr().place, [](const Values& x) {
    const Value level = x[0] * x[1];
    const Value riser = x.size() > 2 ? smoothstep(1.0 - max(1e-6, x[2]), 1.0, fract(level)) : Value(0.0);
    return (floor(level) + riser) / x[1];
  });
}

Function extreme(const std::string& name, const std::string& summary, Value (*pick)(Value, Value)) {
  return {name, "a, b, ...", summary, 2, limits::kArguments, [pick](const Call& call) {
            return componentwise(call.args(), call.expr().place, [pick](Values x) {
              // A NaN in the second place comes through, and constants are never NaN.
              std::stable_partition(x.begin(), x.end(),
                                    [](const Value& value) { return value.constant().has_value(); });
              for (size_t k = 1; k < x.size(); ++k) x[0] = pick(x[0], x[k]);
              return x[0];
            });
          }};
}

Term arctangent(const Call& call) {
  return componentwise(call.args(), call.expr().place,
                       [](const Values& x) { return atan2(x[0], x.size() > 1 ? x[1] : Value(1.0)); });
}

}  // namespace

Functions math_functions() {
  using X = const Values&;
  return {
      row("abs", "x", "The magnitude", [](X x) { return abs(x[0]); }),
      row("sign", "x", "-1, 0 or 1", [](X x) { return sign(x[0]); }),
      row("floor", "x", "Rounds down", [](X x) { return floor(x[0]); }),
      row("ceil", "x", "Rounds up", [](X x) { return 0.0 - floor(-x[0]); }),
      row("trunc", "x", "Rounds toward 0", [](X x) { return floor(abs(x[0])) * sign(x[0]); }),
      row("round", "x", "Rounds to the nearest, halves up", [](X x) { return floor(x[0] + 0.5); }),
      row("roundEven", "x", "Rounds to the nearest, halves to even", [](X x) { return round_even(x[0]); }),
      row("fract", "x", "x - floor(x)", [](X x) { return fract(x[0]); }),
      row("mod", "x, y", "The remainder, with the sign of y", [](X x) { return mod(x[0], x[1]); }),
      extreme("min", "The smallest; it may drop a NaN", min),
      extreme("max", "The largest; it may drop a NaN", max),
      row("clamp", "x, low, high", "x, kept from low to high", [](X x) { return clamp(x[0], x[1], x[2]); }),
      row("saturate", "x", "clamp(x, 0, 1)", [](X x) { return saturate(x[0]); }),
      {"mix", "a, b, t", "a + (b - a) * t", 3, 3, mix},
      {"lerp", "a, b, t", "The same as mix", 3, 3, mix},
      row("step", "edge, x", "0 below the edge, else 1", [](X x) { return select(x[1] < x[0], 0.0, 1.0); }),
      row("smoothstep", "from, to, x", "From 0 to 1 along a cubic; from may be the larger",
          [](X x) { return smoothstep(x[0], x[1], x[2]); }),
      row("smootherstep", "from, to, x", "The same along a quintic",
          [](X x) { return quintic_fade(saturate((x[2] - x[0]) / (x[1] - x[0]))); }),
      row("remap", "x, from_low, from_high, to_low, to_high", "Maps one range onto another, without clamping",
          [](X x) { return fma(x[0] - x[1], (x[4] - x[3]) / (x[2] - x[1]), x[3]); }),
      row("bias", "x, b", "Perlin's bias: a power curve through (0.5, b)", [](X x) { return bias(x[0], x[1]); }),
      row("gain", "x, g", "Perlin's gain: more contrast for g above 0.5, less below",
          [](X x) { return gain(x[0], x[1]); }),
      row("smin", "a, b, k", "The minimum, rounded where a and b are within k",
          [](X x) { return min(x[0], x[1]) - fillet(x); }),
      row("smax", "a, b, k", "The maximum, rounded where a and b are within k",
          [](X x) { return max(x[0], x[1]) + fillet(x); }),
      {"terrace", "x, steps[, riser]",
       "floor(x * steps) / steps; with a riser, that share of each step climbs smoothly", 2, 3, terrace},
      row("fma", "a, b, c", "a * b + c, rounded once", [](X x) { return fma(x[0], x[1], x[2]); }),
      row("pow", "x, y", "x ^ y", [](X x) { return power(x[0], x[1]); }),
      row("exp", "x", "e to the x", [](X x) { return exp(x[0]); }),
      row("exp2", "x", "2 to the x", [](X x) { return exp2(x[0]); }),
      row("log", "x", "The natural logarithm", [](X x) { return log(x[0]); }),
      row("log2", "x", "The logarithm to base 2", [](X x) { return log2(x[0]); }),
      row("sqrt", "x", "The square root", [](X x) { return sqrt(x[0]); }),
      row("inversesqrt", "x", "1 / sqrt(x)", [](X x) { return 1.0 / sqrt(x[0]); }),
      row("radians", "degrees", "Degrees as radians", [](X x) { return x[0] * (kPi / 180); }),
      row("degrees", "radians", "Radians as degrees", [](X x) { return x[0] * (180 / kPi); }),
      row("sin", "x", "The sine, of radians", [](X x) { return sine(x[0]); }),
      row("cos", "x", "The cosine", [](X x) { return cosine(x[0]); }),
      row("tan", "x", "The tangent", [](X x) { return sine(x[0]) / cosine(x[0]); }),
      row("asin", "x", "The inverse of sin", [](X x) { return atan2(x[0], other_leg(x[0])); }),
      row("acos", "x", "The inverse of cos", [](X x) { return atan2(other_leg(x[0]), x[0]); }),
      {"atan", "y[, x]", "The inverse of tan, or the angle of (x, y)", 1, 2, arctangent},
      {"atan2", "y, x", "The angle of (x, y), from -pi to pi", 2, 2, arctangent},
      row("sinh", "x", "The hyperbolic sine", [](X x) { return sinh(x[0]); }),
      row("cosh", "x", "The hyperbolic cosine", [](X x) { return cosh(x[0]); }),
      row("tanh", "x", "The hyperbolic tangent", [](X x) { return tanh(x[0]); }),
      row("asinh", "x", "The inverse of sinh", [](X x) { return asinh(x[0]); }),
      row("acosh", "x", "The inverse of cosh", [](X x) { return acosh(x[0]); }),
      row("atanh", "x", "The inverse of tanh", [](X x) { return atanh(x[0]); }),
  };
}

}  // namespace nb
