#include "mesh/split_face.h"

#include <algorithm>
#include <cmath>

namespace nb {
namespace {

using FacePoint = std::array<double, 2>;

// Twice the area of the face's shadow along each axis.
std::array<double, 3> shadow_areas(std::span<const uint32_t> corners, std::span<const Float3> positions) {
  std::array<double, 3> areas{};
  for (size_t k = 0; k < corners.size(); ++k) {
    const Float3& from = positions[corners[k]];
    const Float3& to = positions[corners[(k + 1) % corners.size()]];
    for (size_t axis = 0; axis < 3; ++axis) {
      const size_t x = (axis + 1) % 3;
      const size_t y = (axis + 2) % 3;
      areas[axis] += (double{from[x]} - to[x]) * (double{from[y]} + to[y]);
    }
  }
  return areas;
}

// Along the diagonal from the first corner, unless the halves would then face opposite ways.
void split_quad(std::span<const uint32_t> corners, std::span<const Float3> positions,
                std::vector<Triangle>& triangles) {
  const Triangle first = {corners[0], corners[1], corners[2]};
  const Triangle second = {corners[0], corners[2], corners[3]};
  const std::array<double, 3> a = shadow_areas(first, positions);
  const std::array<double, 3> b = shadow_areas(second, positions);
  const bool is_folded = a[0] * b[0] + a[1] * b[1] + a[2] * b[2] < 0;
  triangles.push_back(is_folded ? Triangle{corners[0], corners[1], corners[3]} : first);
  triangles.push_back(is_folded ? Triangle{corners[1], corners[2], corners[3]} : second);
}

// The face's largest shadow, anticlockwise.
std::vector<FacePoint> outline_of_face(std::span<const uint32_t> corners, std::span<const Float3> positions) {
  const std::array<double, 3> areas = shadow_areas(corners, positions);
  size_t axis = 0;
  for (size_t k = 1; k < 3; ++k) axis = std::abs(areas[k]) > std::abs(areas[axis]) ? k : axis;
  std::vector<FacePoint> outline;
  for (const uint32_t corner : corners)
    outline.push_back(
        {positions[corner][(axis + 1) % 3] * (areas[axis] < 0 ? -1.0 : 1.0), positions[corner][(axis + 2) % 3]});
  return outline;
}

double left_turn(const FacePoint& a, const FacePoint& b, const FacePoint& c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

// An ear is a convex corner whose triangle holds no other corner.
void clip_ears(std::span<const uint32_t> corners, const std::vector<FacePoint>& outline,
               std::vector<Triangle>& triangles) {
  const size_t count = corners.size();
  std::vector<size_t> before(count);
  std::vector<size_t> after(count);
  std::vector<size_t> dents;  // only a corner that is not convex can spoil an ear
  const auto is_convex = [&](size_t k) { return left_turn(outline[before[k]], outline[k], outline[after[k]]) > 0; };
  for (size_t k = 0; k < count; ++k) {
    before[k] = (k + count - 1) % count;
    after[k] = (k + 1) % count;
    if (!is_convex(k)) dents.push_back(k);
  }

  const auto is_ear = [&](size_t k) {
    const FacePoint& a = outline[before[k]];
    const FacePoint& b = outline[k];
    const FacePoint& c = outline[after[k]];
    return is_convex(k) && std::ranges::none_of(dents, [&](size_t dent) {
             const FacePoint& p = outline[dent];
             return left_turn(c, a, p) >= 0 && left_turn(a, b, p) >= 0 && left_turn(b, c, p) >= 0 && p != a && p != b &&
                    p != c;
           });
  };

  size_t at = 1;
  bool has_ears = true;  // a face that crosses itself may run out of them
  for (size_t left = count; left > 2; --left) {
    for (size_t tried = 0; has_ears && left > 3 && !is_ear(at); at = after[at]) has_ears = ++tried < left;
    triangles.push_back({corners[before[at]], corners[at], corners[after[at]]});
    after[before[at]] = after[at];
    before[after[at]] = before[at];
    at = after[at];
  }
}

}  // namespace

void split_face(std::span<const uint32_t> corners, std::span<const Float3> positions,
                std::vector<Triangle>& triangles) {
  if (corners.size() == 3) triangles.push_back({corners[0], corners[1], corners[2]});
  if (corners.size() == 4) split_quad(corners, positions, triangles);
  if (corners.size() > 4) clip_ears(corners, outline_of_face(corners, positions), triangles);
}

}  // namespace nb
