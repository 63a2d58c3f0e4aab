#include "material/view_shapes.h"

namespace nb {
namespace {

constexpr int kMarchSteps = 14;
constexpr int kRefinements = 4;

Value depth_in_ball(const Values& screen, Value radius) {
  return sqrt(max(0.0, radius * radius - dot(screen, screen)));
}

}  // namespace

Hit hit_ball(const Values& screen) {
  const Values point = {screen[0], screen[1], -depth_in_ball(screen, 1.0)};
  return {point, point, dot(screen, screen) <= 1.0};
}

// Steps through the shell between two radii, and then halves the step that crossed the surface.
Hit hit_displaced_ball(const Values& screen, Value inner, Value outer,
                       const std::function<Value(const Values&)>& radius) {
  const auto is_inside = [&](Value z) {
    return length({screen[0], screen[1], z}) <= radius(normalized({screen[0], screen[1], z}));
  };
  const Value start = -depth_in_ball(screen, outer);
  const Value meets_core = length(screen) < inner;
  const Value end = select(meets_core, -depth_in_ball(screen, inner), -start);
  Value stride = (end - start) / static_cast<double>(kMarchSteps);
  Value found = meets_core;
  Value z = end;
  for (int step = kMarchSteps - 1; step > 0; --step) {
    const Value trial = fma(stride, static_cast<double>(step), start);
    const Value inside = is_inside(trial);
    z = select(inside, trial, z);
    found = found | inside;
  }
  for (int round = 0; round < kRefinements; ++round) {
    stride = stride * 0.5;
    z = select(is_inside(z - stride), z - stride, z);
  }
  const Values point = normalized({screen[0], screen[1], z - stride * 0.5});
  return {point, point, found & (length(screen) < outer)};
}

Values to_cube(const Values& v) { return rotated(v, {-0.075, -0.09, 0.0}); }

Hit hit_cube(const Values& screen) {
  const Values start = to_cube({screen[0], screen[1], 0.0});
  const Values ray = to_cube({0.0, 0.0, 1.0});
  Value enter = -1e9;
  Value leave = 1e9;
  Values normal(3, 0.0);
  for (size_t axis = 0; axis < 3; ++axis) {
    const Value side = select(ray[axis] > 0.0, -1.0, 1.0);
    const Value near = (side * 0.5 - start[axis]) / ray[axis];
    for (size_t k = 0; k < 3; ++k) normal[k] = select(near > enter, k == axis ? side : Value(0.0), normal[k]);
    enter = max(enter, near);
    leave = min(leave, (side * -0.5 - start[axis]) / ray[axis]);
  }
  // A hair inside, so that a face never lies on the border between two cells.
  return {add_scaled(add_scaled(ray, enter, start), 0.9999, Values(3, 0.5)), normal, enter <= leave};
}

std::array<Values, 2> tangents_of(const Values& n) {
  const Value bend = -1.0 / (1.0 - n[2]);
  return {Values{fma(n[0] * n[0], bend, 1.0), n[0] * n[1] * bend, n[0]},
          Values{n[0] * n[1] * bend, fma(n[1] * n[1], bend, 1.0), n[1]}};
}

}  // namespace nb
