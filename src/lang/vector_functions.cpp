// Constructors and geometry.
#include <algorithm>

#include "lang/call.h"

namespace nb {
namespace {

Function constructor(const std::string& name, size_t size) {
  return {name,
          size == 1 ? "x" : "...",
          size == 1 ? "x itself" : "Joins floats and vectors; one float fills every component",
          1,
          size,
          [size](const Call& call) {
            const Terms& args = call.args();
            Values parts = args.size() > 1       ? call.joined(size, size)
                           : args[0].size() == 1 ? Values(size, args[0].parts[0])
                                                 : call.vector(0, size, 4);
            parts.resize(size);
            return Term{parts, size >= 3 ? args[0].type : MapType::Data, std::ranges::all_of(args, &Term::is_signed)};
          }};
}

// The argument, which must have as many components as the first.
Values matching(const Call& call, size_t arg) { return call.vector(arg, call.args()[0].size(), call.args()[0].size()); }

Term refract(const Call& call) {
  const Value cosine = dot(matching(call, 0), matching(call, 1));
  const Value eta = call.scalar(2);
  const Value squared = 1.0 - eta * eta * (1.0 - cosine * cosine);
  const Values bent =
      add_scaled(matching(call, 1), -fma(eta, cosine, sqrt(max(0.0, squared))), scaled(matching(call, 0), eta));
  return {scaled(bent, as_number(squared >= 0.0))};
}

Term rotate(const Call& call) {
  Values point = call.vector(0, 2, 3);
  const size_t size = point.size();

  // About an axis, by Rodrigues's formula. The axis and the angle may come in either order.
  if (call.args().size() == 3) {
    const size_t axis_arg = call.args()[1].size() == 3 ? 1 : 2;
    const Values axis = normalized(call.vector(axis_arg, 3, 3));
    const Value turns = call.scalar(3 - axis_arg) * (1 / kTau);
    point = call.vector(0, 3, 3);
    const Values along = scaled(axis, dot(point, axis) * (1.0 - cos_turns(turns)));
    return {add_scaled(point, cos_turns(turns), add_scaled(cross(axis, point), sin_turns(turns), along))};
  }

  // About z, or about each axis in turn.
  const Values angles =
      size == 3 && call.args()[1].size() == 3 ? call.args()[1].parts : Values{0.0, 0.0, call.scalar(1)};
  point.resize(3);
  point = rotated(point, scaled(angles, 1 / kTau));
  point.resize(size);
  return {point};
}

}  // namespace

Functions vector_functions() {
  using C = const Call&;
  return {
      constructor("float", 1),
      constructor("vec2", 2),
      constructor("vec3", 3),
      constructor("vec4", 4),
      {"length", "v", "The length", 1, 1, [](C c) { return Term{{length(matching(c, 0))}}; }},
      {"distance", "a, b", "length(a - b)", 2, 2,
       [](C c) { return Term{{length(apply_operator("-", c.args()[0], c.args()[1], c.expr().place).parts)}}; }},
      {"dot", "a, b", "The dot product", 2, 2, [](C c) { return Term{{dot(matching(c, 0), matching(c, 1))}}; }},
      {"cross", "a, b", "The cross product", 2, 2, [](C c) { return Term{cross(c.vector(0, 3, 3), matching(c, 1))}; }},
      {"normalize", "v", "v at length 1; the zero vector stays zero", 1, 1,
       [](C c) {
         return Term{normalized(matching(c, 0)), c.args()[0].type};
       }},
      {"reflect", "v, n", "v mirrored in the plane with the unit normal n", 2, 2,
       [](C c) {
         return Term{add_scaled(matching(c, 1), dot(matching(c, 0), matching(c, 1)) * -2.0, matching(c, 0))};
       }},
      {"refract", "v, n, eta", "v bent at a surface with the unit normal n", 3, 3, refract},
      {"faceforward", "n, v, reference", "n if v points against the reference, else -n", 3, 3,
       [](C c) { return Term{scaled(matching(c, 0), select(dot(matching(c, 1), matching(c, 2)) < 0.0, 1.0, -1.0))}; }},
      {"rotate", "v, angle[, axis]",
       "Turns v by radians about z or an axis; a vec3 of angles turns about x, then y, then z", 2, 3, rotate},
  };
}

}  // namespace nb
