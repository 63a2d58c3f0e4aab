// Functions of slopes. They only add Derivative nodes, which a later stage works out.
#include "graph/leaves.h"
#include "lang/call.h"

namespace nb {
namespace {

Term normal(const Call& call) {
  return {normal_of_height(call.graph(), call.scalar(0), call.context().setting.directx), MapType::Normal};
}

Term curl(const Call& call) {
  std::vector<Values> slopes;
  for (const Value& component : call.vector(0, 1, 3)) slopes.push_back(gradient(call.graph(), component));
  if (slopes.size() == 1) return {{slopes[0][1], -slopes[0][0]}};
  if (slopes.size() == 2) return {{slopes[1][0] - slopes[0][1]}};
  return {{slopes[2][1] - slopes[1][2], slopes[0][2] - slopes[2][0], slopes[1][0] - slopes[0][1]}};
}

}  // namespace

Functions derivative_functions() {
  return {
      {"gradient", "f", "The exact slope of f along p.x, p.y and p.z", 1, 1,
       [](const Call& call) { return Term{gradient(call.graph(), call.scalar(0))}; }},
      {"normal", "height", "The tangent-space normal of a height given in the units of p", 1, 1, normal},
      {"bump", "n, f", "normalize(n - gradient(f))", 2, 2,
       [](const Call& call) {
         return Term{normalized(add_scaled(gradient(call.graph(), call.scalar(1)), -1.0, call.vector(0, 3, 3)))};
       }},
      {"curl", "v", "The curl of a vec3; of a float, the 2D flow (dv/dy, -dv/dx); of a vec2, its spin", 1, 1, curl},
  };
}

}  // namespace nb
