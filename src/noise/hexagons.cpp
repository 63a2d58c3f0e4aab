// Regular hexagons in rows, one unit apart. A repeat is 1 by sqrt(3), with a centre at its corner and one in its
// middle.
#include "noise/cell_pattern.h"
#include "noise/family.h"

namespace nb {
namespace {

Values hexagons_evaluate(const Site& site) {
  constexpr double kRowHeight = std::numbers::sqrt3 / 2;
  const Values steps = {2.0, 2.0};
  const Values place = place_in_steps(site, steps);
  const auto seen_from = [&](const Values& index) -> Values {
    return {(place[0] - index[0]) * 0.5, (place[1] - index[1]) * kRowHeight};
  };

  // The nearer of the repeat's nearest corner and its middle.
  const Values corner = {select(place[0] < 1.0, 0.0, 2.0), select(place[1] < 1.0, 0.0, 2.0)};
  const Values to_corner = seen_from(corner);
  const Values to_middle = seen_from({1.0, 1.0});
  const Value is_corner = dot(to_corner, to_corner) < dot(to_middle, to_middle);
  const Values index = {select(is_corner, corner[0], 1.0), select(is_corner, corner[1], 1.0)};

  // Each side lies half a unit toward a neighbour.
  const Values local = seen_from(index);
  const Value reach = max(abs(local[0]), fma(abs(local[1]), kRowHeight, abs(local[0]) * 0.5));
  return pattern_features(site, {steps, index, {0.0, 0.0}, local, 0.5 - reach});
}

}  // namespace

Family hexagons_family() { return {.evaluate = hexagons_evaluate}; }

}  // namespace nb
