// Shapes, as exact distances to their outlines, negative inside.
#include "lang/call.h"

namespace nb {
namespace {

// Keeps a division finite where a segment has no length.
constexpr double kLeastSquaredLength = 1e-30;

// An argument with as many components as the point. One float fills them all.
Values like_point(const Call& call, size_t arg) {
  const size_t size = call.args()[0].size();
  return call.args()[arg].size() == 1 ? Values(size, call.scalar(arg)) : call.vector(arg, size, size);
}

Term circle(const Call& call) { return {{length(call.vector(0, 2, 3)) - call.scalar(1)}}; }

// A rounded box is a smaller, sharp one that has grown by the radius.
Term box(const Call& call) {
  const Values point = call.vector(0, 2, 3);
  const Values half_size = like_point(call, 1);
  Value radius = call.value("round");
  if (!radius.is_zero()) {
    for (const Value& half : half_size) radius = min(radius, half);
    radius = max(0.0, radius);
  }

  Value furthest;
  Values outside;
  for (size_t axis = 0; axis < point.size(); ++axis) {
    const Value past_face = abs(point[axis]) - (half_size[axis] - radius);
    furthest = axis == 0 ? past_face : max(furthest, past_face);
    outside.push_back(max(0.0, past_face));
  }
  return {{select(furthest <= 0.0, furthest, length(outside)) - radius}};
}

Term segment(const Call& call) {
  const Values point = call.vector(0, 2, 3);
  const Values start = like_point(call, 1);
  const Values from_start = add_scaled(start, -1.0, point);
  const Values span = add_scaled(start, -1.0, like_point(call, 2));
  const Value share = saturate(dot(from_start, span) / max(kLeastSquaredLength, dot(span, span)));
  return {{length(add_scaled(span, -share, from_start))}};
}

// The second argument, rounded down. What varies from sample to sample cannot be refused, and is raised instead.
Value tip_count(const Call& call, double fewest, const std::string& what) {
  const Value count = call.scalar(1);
  if (const std::optional<double> known = count.constant(); known && !(*known >= fewest)) {
    fail(call.expr().args[1].place,
         "a " + call.function().name + " needs at least " + number_text(fewest) + " " + what + ", not " +
             number_text(*known),
         call.function().signature());
  }
  return max(fewest, floor(count));
}

// The point, turned and mirrored into the half wedge beside the top tip: how far aside it lies, and how far up. By
// symmetry, the nearest part of the outline is the one stretch of it in that wedge.
Values beside_tip(const Values& point, Value count) {
  const Value turns = floor(fma(atan2(point[0], -point[1]), count / kTau, 0.5)) / count;
  const Value sine = sin_turns(turns);
  const Value cosine = cos_turns(turns);
  return {abs(dot(point, {cosine, sine})), dot(point, {sine, -cosine})};
}

// The stretch of an outline in that wedge.
struct Flank {
  Value tip;         // how far up it starts
  Values direction;  // of length 1
  Value length;
  Value reach;  // of the whole shape, from its centre
};

Value distance_to_flank(const Values& point, const Flank& flank) {
  const Values from_tip = {point[0], point[1] - flank.tip};
  const Value outward = dot(from_tip, {-flank.direction[1], flank.direction[0]});
  const Value along = dot(from_tip, flank.direction);
  const Value past_end = along - clamp(along, 0.0, flank.length);
  const Value to_end = length({outward, past_end});

  // A shape with no area has its flank on the wedge's border, where rounding would leave the side to chance.
  const Value is_inside = (outward < 0.0) & (dot(point, point) < flank.reach * flank.reach);
  // Beside the flank there is no root to take, so the slope is right on the outline itself.
  return select(equal(past_end, 0.0), outward, select(is_inside, -to_end, to_end));
}

Term polygon(const Call& call) {
  const Values point = call.vector(0, 2, 2);
  const Value sides = tip_count(call, 3, "sides");
  const Value radius = max(0.0, call.scalar(2));
  const Value sine = sin_turns(0.5 / sides);
  const Flank half_side{radius, {cos_turns(0.5 / sides), -sine}, radius * sine, radius};
  return {{distance_to_flank(beside_tip(point, sides), half_side)}};
}

Term star(const Call& call) {
  const Values point = call.vector(0, 2, 2);
  const Value tips = tip_count(call, 2, "points");
  const Value outer = max(0.0, call.scalar(2));
  const Value inner = max(0.0, call.scalar(3));

  // A star of no size is a point, and any direction serves its flank.
  const Values span = {inner * sin_turns(0.5 / tips), fma(inner, cos_turns(0.5 / tips), -outer)};
  const Value has_size = length(span) > 1e-15;
  const Values unit = normalized(span);
  const Flank flank{outer, {unit[0], select(has_size, unit[1], -1.0)}, length(span), max(outer, inner)};
  return {{distance_to_flank(beside_tip(point, tips), flank)}};
}

}  // namespace

Functions shape_functions() {
  return {
      {"circle", "q, r", "The signed distance to a circle or sphere of radius r about 0, negative inside", 2, 2,
       circle},
      {"box",
       "q, half_size",
       "The signed distance to a 2D or 3D box from -half_size to half_size",
       2,
       2,
       box,
       {number_option("round", "0", 0, 1e30, "The radius of the corners, which are cut from within the box")}},
      {"segment", "q, a, b", "The distance to the line from a to b, in 2D or 3D; subtract half a width to draw it", 3,
       3, segment},
      {"polygon", "q, sides, r",
       "The signed distance to a regular polygon whose corners are r from 0; one points up the image", 3, 3, polygon},
      {"star", "q, points, outer, inner",
       "The signed distance to a star with its tips at the radius outer and its notches at inner; one tip points up", 4,
       4, star},
  };
}

}  // namespace nb
