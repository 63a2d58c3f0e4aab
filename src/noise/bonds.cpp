// Bricks one unit wide, laid in a bond. The spec's numbers are:
//
//   running      the aspect; the rows in a repeat; and the offset times those rows, which is whole
//   drifting     the aspect; 1; and the offset times 2^24, which is whole
//   herringbone  the aspect's numerator and denominator
//   basket       the aspect, which is whole
#include "noise/cell_pattern.h"
#include "noise/family.h"

namespace nb {
namespace {

// In bricks, from 0 up to 1. Whole numbers keep it exact however far the row is from the origin.
Value shift_of_row(const Site& site, Value row) {
  const Value rows = site.number(1);
  if (site.spec().bond == Bond::Running) return whole_remainder(row * site.number(2), rows) / rows;
  const Value from_origin = make_input(site.graph(), slot::kCell + 1, Type::Int) + to_int(row);
  return to_float((from_origin * to_int(site.number(2))) & 0xFFFFFFU) * 0x1p-24;
}

Piece running_brick(const Site& site) {
  const Value aspect = site.number(0);
  const Values steps = {1.0, site.number(1)};
  const Values place = place_in_steps(site, steps);
  const Value row = floor(place[1]);
  const Value shift = shift_of_row(site, row);
  const Value along = place[0] - shift;
  const Values local = {(along - floor(along) - 0.5) * aspect, place[1] - row - 0.5};
  return {steps, {floor(along), row}, {shift + 0.5, 0.5}, local, rectangle_edge(local, aspect), {0.0}};
}

// Flat bricks make stairs that run down to the right, and upright ones fill the bands between those stairs.
Piece herringbone_brick(const Site& site) {
  const Value length = site.number(0);
  const Value width = site.number(1);
  const Values steps(2, length * width * 2.0);
  const Values place = place_in_steps(site, steps);
  const Value x = floor(place[0]);
  const Value y = floor(place[1]);

  // The flat brick at this height, in the stairs on either side. Those pass through (start, -start).
  const auto flat_corner = [&](Value start) -> Values {
    const Value down = whole_quotient(y + start, width) * width;
    return {down + start, down - start};
  };
  const Value start = whole_quotient(x - y, length * 2.0) * length;
  const Values left = flat_corner(start);
  const Values right = flat_corner(start + length);

  // The upright brick in this column, between them.
  const Value down = whole_quotient(x - start - length, width) * width;
  const Values upright = {down + start + length, down - start - length + width};

  const Value is_left = x < left[0] + length;
  const Value is_right = x >= right[0];
  Values corner;
  for (size_t axis = 0; axis < 2; ++axis)
    corner.push_back(select(is_left, left[axis], select(is_right, right[axis], upright[axis])));
  return piece_of_bar(site, steps, {corner, length, width, !(is_left | is_right)});
}

// Squares of flat bricks and of upright ones alternate, as on a checkerboard.
Piece basket_brick(const Site& site) {
  const Value length = site.number(0);
  const Values steps(2, length * 2.0);
  const Values place = place_in_steps(site, steps);
  const Value x = floor(place[0]);
  const Value y = floor(place[1]);
  const Values square = {whole_quotient(x, length), whole_quotient(y, length)};
  const Value is_vertical = whole_remainder(square[0] + square[1], 2.0) > 0.5;
  const Values corner = {select(is_vertical, x, square[0] * length), select(is_vertical, square[1] * length, y)};
  return piece_of_bar(site, steps, {corner, length, 1.0, is_vertical});
}

Values bricks_evaluate(const Site& site) {
  switch (site.spec().bond) {
    case Bond::Herringbone: return pattern_features(site, herringbone_brick(site));
    case Bond::Basket: return pattern_features(site, basket_brick(site));
    default: return pattern_features(site, running_brick(site));
  }
}

}  // namespace

Family bricks_family() { return {.evaluate = bricks_evaluate}; }

}  // namespace nb
