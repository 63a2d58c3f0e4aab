#include "mesh/tangents.h"

#include <algorithm>

#include "mesh/arrow.h"
#include "mesh/weld.h"

namespace nb {
namespace {

bool lacks_tangent(const FanCorner& corner) {
  const Vertex& vertex = corner.vertex;
  return vertex.handedness == 0 || Arrow::of(vertex.tangent).across(Arrow::of(vertex.normal)).is_zero();
}

// How the UVs lie on a corner's triangle.
struct UvSlopes {
  Arrow along_u;  // dP/du and dP/dv, times the size of the UV area
  Arrow along_v;
  float handedness = 1;
  bool is_sound = false;
};

UvSlopes uv_slopes_at(const FanCorner& corner) {
  const Arrow out = Arrow::between(corner.vertex, *corner.next);
  const Arrow back = Arrow::between(corner.vertex, *corner.previous);
  const auto step_to = [&](const Vertex* to, size_t axis) { return double{to->uv[axis]} - corner.vertex.uv[axis]; };
  const double out_u = step_to(corner.next, 0);
  const double out_v = step_to(corner.next, 1);
  const double back_u = step_to(corner.previous, 0);
  const double back_v = step_to(corner.previous, 1);
  const double area = out_u * back_v - out_v * back_u;
  const float sign = area < 0 ? -1 : 1;
  const Arrow along_u = (out * back_v - back * out_v) * sign;
  const Arrow along_v = (back * out_u - out * back_u) * sign;
  return {along_u, along_v, sign, area != 0 && !along_u.is_zero() && !along_v.is_zero()};
}

// For a corner to which the definition gives none, or one of no length.
Arrow makeshift_tangent(const UvSlopes& slopes, const Arrow& normal) {
  const Arrow from_u = slopes.along_u.across(normal);
  if (!from_u.is_zero()) return from_u;
  const Arrow from_v = slopes.along_v.across(normal).cross(normal) * slopes.handedness;
  if (!from_v.is_zero()) return from_v;
  return (std::abs(normal.x) < 0.9 ? Arrow{1, 0, 0} : Arrow{0, 1, 0}).across(normal);
}

class FanTangents {
 public:
  void operator()(Fan& fan) {
    if (std::none_of(fan.begin(), fan.end(), lacks_tangent)) return;
    const Arrow normal = Arrow::of(fan[0].vertex.normal).unit();

    // Group the triangles.
    slopes_.resize(fan.size());
    std::transform(fan.begin(), fan.end(), slopes_.begin(), uv_slopes_at);
    groups_.find(
        fan, [&](uint32_t a) { return slopes_[a].is_sound; },
        [&](uint32_t a, uint32_t b) { return slopes_[a].handedness == slopes_[b].handedness; });

    // Add up each group, at its leader.
    sums_.assign(fan.size(), {});
    uint32_t first_leader = FanGroups::kNone;
    for (size_t index = 0; index < fan.size(); ++index) {
      const uint32_t leader = groups_.leader_of(index);
      if (leader == FanGroups::kNone || !slopes_[index].is_sound) continue;
      const Arrow out = Arrow::between(fan[index].vertex, *fan[index].next).across(normal);
      const Arrow back = Arrow::between(fan[index].vertex, *fan[index].previous).across(normal);
      sums_[leader] = sums_[leader] + slopes_[index].along_u.across(normal).unit() * out.angle_to(back);
      first_leader = std::min(first_leader, leader);
    }

    // Hand the tangents out.
    for (size_t index = 0; index < fan.size(); ++index) {
      if (!lacks_tangent(fan[index])) continue;
      const uint32_t leader = groups_.leader_of(index) == FanGroups::kNone ? first_leader : groups_.leader_of(index);
      const size_t source = leader == FanGroups::kNone ? index : leader;
      const Arrow sum = sums_[source].across(normal);
      fan[index].vertex.tangent = (sum.is_zero() ? makeshift_tangent(slopes_[source], normal) : sum).unit().floats();
      fan[index].vertex.handedness = slopes_[source].handedness;
    }
  }

 private:
  std::vector<UvSlopes> slopes_;
  std::vector<Arrow> sums_;
  FanGroups groups_;
};

}  // namespace

void add_missing_tangents(Mesh& mesh, int threads) {
  edit_and_weld(mesh, WeldBy::PositionNormalAndUv, FanTangents(), threads);
}

}  // namespace nb
