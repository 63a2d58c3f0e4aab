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

// How much the value changes over one sample, along each axis that the samples have.
Values changes_over_sample(const Call& call, Value value) {
  const bool is_volume = call.context().setting.rates.contains(slot_of(Leaf::Index, 2));
  Values changes;
  for (const Direction step : {Direction::NextColumn, Direction::NextRow, Direction::NextSlice}) {
    if (step != Direction::NextSlice || is_volume) changes.push_back(abs(derivative(call.graph(), value, step)));
  }
  return changes;
}

Value width_of(const Values& changes) { return dot(changes, Values(changes.size(), 1.0)); }

// The share of a sample in which a linear function is negative, from its value at the centre and its changes.
// Along the steepest axis alone, that is a ramp. The other axes average the ramp, which rounds its two corners.
Value share_below_zero(Value centre, Values changes) {
  constexpr double kLeastChange = 1e-30;
  constexpr double kLeastSpread = 1e-10;

  // Put the steepest first, and measure in its units.
  for (size_t first = 0; first < changes.size(); ++first) {
    for (size_t other = first + 1; other < changes.size(); ++other) {
      const Value larger = max(changes[first], changes[other]);
      changes[other] = min(changes[first], changes[other]);
      changes[first] = larger;
    }
  }
  const Value unit = 1.0 / max(kLeastChange, changes[0]);
  const Value offset = centre * unit;
  const Value wide = changes[1] * unit;
  const Value narrow = changes.size() > 2 ? changes[2] * unit : 0.0;

  // What averaging adds to max(0, x): a parabola, which begins as a cubic when there is a third axis.
  const auto rounding = [&](Value x) {
    const Value depth = max(0.0, (wide + narrow) * 0.5 - abs(x));
    const Value onset = narrow.is_zero() ? narrow : min(depth, narrow);
    const Value cubic = onset * onset * onset / max(kLeastSpread, narrow * 3.0);
    return fma(depth, depth - onset, cubic) * (0.5 / max(kLeastSpread, wide));
  };
  return saturate(saturate(0.5 - offset) + rounding(offset - 0.5) - rounding(offset + 0.5));
}

Term fwidth(const Call& call) {
  Values widths;
  for (const Value& component : call.vector(0, 1, 4)) widths.push_back(width_of(changes_over_sample(call, component)));
  return {widths};
}

Term fill_below_zero(const Call& call) {
  Values shares;
  for (const Value& distance : call.vector(0, 1, 4)) {
    const Values changes = changes_over_sample(call, distance);
    // A slope that is 0, infinite or NaN fails this, and leaves a hard step.
    const Value is_crossed = (abs(distance) * 2.0 < width_of(changes)) & (width_of(changes) < 1e30);
    shares.push_back(select(is_crossed, share_below_zero(distance, changes), as_number(distance < 0.0)));
  }
  return {shares};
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
      {"fwidth", "f",
       "How much f changes over one sample: the magnitudes of its changes along the image's axes, added up", 1, 1,
       fwidth},
      {"fill", "d", "The share of a sample where d < 0, which gives a shape a smooth edge at any size", 1, 1,
       fill_below_zero},
  };
}

}  // namespace nb
