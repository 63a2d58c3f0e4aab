// The rows for sums of octaves.
#include "lang/fractal.h"

namespace nb {
namespace {

Function fractal_row(const std::string& name, const std::string& summary, Value (Fractal::*sum)() const) {
  const auto build = [sum](const Call& call) {
    const Fractal fractal(call, call.joined(1, 4));
    return Term{
        {(fractal.*sum)()}, MapType::Data, sum == &Fractal::billow || (sum == &Fractal::fbm && fractal.is_signed())};
  };
  return {name, "p", summary, 1, 4, build, Fractal::options("6")};
}

Term warp(const Call& call) {
  const Values point = call.vector(0, 1, 4);
  const Term amount = call.args()[1].size() == 1 ? call.args()[1] : Term{call.vector(1, point.size(), point.size())};
  const Fractal fractal(call, scaled(point, call.value("frequency")));
  Term result;
  for (size_t axis = 0; axis < point.size(); ++axis)
    result.parts.push_back(fma(fractal.layer(axis).fbm(), amount.at(axis), point[axis]));
  return result;
}

}  // namespace

Functions fractal_functions() {
  return {
      fractal_row("fbm", "Octaves of a noise, with that noise's mean and deviation", &Fractal::fbm),
      fractal_row("turbulence", "Octaves of a noise's magnitude, filling 0 to 1", &Fractal::turbulence),
      fractal_row("ridged", "Sharp crests, rougher where they are high, filling 0 to 1", &Fractal::ridged),
      fractal_row("billow", "Puffy lumps, filling -1 to 1", &Fractal::billow),
      {"warp", "p, amount", "p, moved along each axis by amount times an independent fbm", 2, 2, warp,
       Fractal::options("6", {number_option("frequency", "1", 1e-6, 1e6, "The scale of p inside the fbm")})},
  };
}

}  // namespace nb
