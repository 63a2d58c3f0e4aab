// Where a view's rays meet its object. The camera is orthographic: in its space x runs right, y down and z away.
#pragma once

#include <functional>

#include "graph/value.h"

namespace nb {

// In the object's space.
struct Hit {
  Values point;
  Values normal;
  Value found;
};

Hit hit_ball(const Values& screen);
// `radius` gives the distance to the surface in a direction, and lies between `inner` and `outer`.
Hit hit_displaced_ball(const Values& screen, Value inner, Value outer,
                       const std::function<Value(const Values&)>& radius);
Hit hit_cube(const Values& screen);

// From the camera's space to the cube's, which shows its front, top and right.
Values to_cube(const Values& v);
// Right and down, turned the shortest way from a surface that faces the camera to one with the normal `n`.
std::array<Values, 2> tangents_of(const Values& n);

}  // namespace nb
