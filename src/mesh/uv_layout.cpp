#include "mesh/uv_layout.h"

#include <cmath>
#include <set>

#include "base/limits.h"
#include "base/text.h"

namespace nb {
namespace {

using UvPoint = std::array<double, 2>;
using UvTriangle = std::array<UvPoint, 3>;

constexpr int kFirstUdim = 1001;
constexpr UvPoint kUdimGrid = {10, 899};  // so that a number has four digits
// An island that touches a tile's border may cross it by a rounding.
constexpr double kTileSlack = 1e-5;
// Floats count exactly up to here.
constexpr size_t kMostFootprints = size_t{1} << 24;

UvTriangle uvs_of(const Mesh& mesh, const Triangle& triangle) {
  UvTriangle uvs{};
  for (size_t k = 0; k < 3; ++k) uvs[k] = {mesh.vertices[triangle[k]].uv[0], mesh.vertices[triangle[k]].uv[1]};
  return uvs;
}

double twice_uv_area(const UvPoint& a, const UvPoint& b, const UvPoint& c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

std::pair<double, double> range_along(const UvTriangle& uvs, size_t axis) {
  return std::minmax({uvs[0][axis], uvs[1][axis], uvs[2][axis]});
}

// Calls `visit` with the lower left corner of each unit square that the triangle's box, once grown, reaches into.
template <class Visit>
void for_each_square(const UvTriangle& uvs, const UvPoint& growth, Visit visit) {
  UvPoint first{};
  std::array<int64_t, 2> count{};
  for (size_t axis = 0; axis < 2; ++axis) {
    const auto [low, high] = range_along(uvs, axis);
    first[axis] = std::floor(low - growth[axis]);
    count[axis] = static_cast<int64_t>(std::ceil(high + growth[axis]) - first[axis]);
  }
  for (int64_t row = 0; row < count[1]; ++row) {
    for (int64_t column = 0; column < count[0]; ++column)
      visit(UvPoint{first[0] + static_cast<double>(column), first[1] + static_cast<double>(row)});
  }
}

// For a square that the triangle's box reaches into: whether no edge has all of it on its outer side.
bool has_area_in(const UvTriangle& uvs, const UvPoint& square) {
  const double area = twice_uv_area(uvs[0], uvs[1], uvs[2]);
  for (size_t k = 0; k < 3; ++k) {
    bool has_inner_corner = false;
    for (const double u : {kTileSlack, 1 - kTileSlack}) {
      for (const double v : {kTileSlack, 1 - kTileSlack})
        has_inner_corner |= twice_uv_area(uvs[k], uvs[(k + 1) % 3], {square[0] + u, square[1] + v}) * area > 0;
    }
    if (!has_inner_corner) return false;
  }
  return true;
}

// 0 where no tile lies.
int udim_of(const UvPoint& square) {
  if (square[0] < 0 || square[0] >= kUdimGrid[0] || square[1] < 0 || square[1] >= kUdimGrid[1]) return 0;
  return kFirstUdim + static_cast<int>(square[0] + kUdimGrid[0] * square[1]);
}

void check_uv_spread(const Mesh& mesh, const Place& place) {
  DrawingBudget budget;
  for (const Triangle& triangle : mesh.triangles) {
    const UvTriangle uvs = uvs_of(mesh, triangle);
    const auto side = [&](size_t axis) { return range_along(uvs, axis).second - range_along(uvs, axis).first; };
    if (budget.affords(side(0), side(1))) continue;
    fail(place, "the UVs cover the image more than " + std::to_string(limits::kUvRepeats) + " times over, the limit",
         "unwrap the model into one square, or pick another UV set with --uv");
  }
}

Footprint footprint_in(const UvPoint& square, const UvTriangle& uvs, uint32_t triangle, const UvCanvas& canvas) {
  Footprint footprint{triangle};
  for (size_t k = 0; k < 3; ++k) {
    const UvPoint right_and_down = {uvs[k][0] - square[0], square[1] - uvs[k][1] + 1};
    for (size_t axis = 0; axis < 2; ++axis)
      footprint.corners[k][axis] =
          std::llround(right_and_down[axis] * static_cast<double>(canvas.size[axis] * kFixedOne));
  }
  return footprint;
}

}  // namespace

std::vector<int> udim_tiles_of(const Mesh& mesh, const Place& place) {
  check_uv_spread(mesh, place);
  std::set<int> tiles;
  for (const Triangle& triangle : mesh.triangles) {
    const UvTriangle uvs = uvs_of(mesh, triangle);
    for_each_square(uvs, {-kTileSlack, -kTileSlack}, [&](const UvPoint& square) {
      if (!has_area_in(uvs, square)) return;
      if (udim_of(square) == 0) {
        fail(place,
             "some UVs lie in the square at (" + number_text(square[0]) + ", " + number_text(square[1]) +
                 "), where there is no UDIM tile",
             "tiles have u from 0 to 10 and v from 0 to 899; without {udim}, UVs repeat");
      }
      tiles.insert(udim_of(square));
    });
  }
  return {tiles.begin(), tiles.end()};
}

std::vector<Footprints> lay_flat(const Mesh& mesh, const UvCanvas& canvas, const Place& place) {
  check_uv_spread(mesh, place);
  const std::vector<int>& tiles = canvas.udim_tiles;
  const UvPoint growth = {static_cast<double>(canvas.reach) / static_cast<double>(canvas.size[0]),
                          static_cast<double>(canvas.reach) / static_cast<double>(canvas.size[1])};

  std::vector<Footprints> images(std::max<size_t>(tiles.size(), 1));
  size_t count = 0;
  for (uint32_t triangle = 0; triangle < mesh.triangles.size(); ++triangle) {
    const UvTriangle uvs = uvs_of(mesh, mesh.triangles[triangle]);
    for_each_square(uvs, growth, [&](const UvPoint& square) {
      const auto tile = std::ranges::lower_bound(tiles, udim_of(square));
      if (!tiles.empty() && (tile == tiles.end() || *tile != udim_of(square))) return;
      if (++count > kMostFootprints)
        fail_limit(place, "the triangles, once for each repeat that they touch", kMostFootprints);
      images[static_cast<size_t>(tile - tiles.begin())].push_back(footprint_in(square, uvs, triangle, canvas));
    });
  }
  return images;
}

MeshAreas areas_of(const Mesh& mesh) {
  MeshAreas areas;
  for (const Triangle& triangle : mesh.triangles) {
    // The square of an area is the sum of those of its three shadows.
    double squared = 0;
    for (size_t axis = 0; axis < 3; ++axis) {
      const auto shadow = [&](size_t corner) {
        const Float3& position = mesh.vertices[triangle[corner]].position;
        return UvPoint{position[axis], position[(axis + 1) % 3]};
      };
      const double twice = twice_uv_area(shadow(0), shadow(1), shadow(2));
      squared += twice * twice / 4;
    }
    const UvTriangle uvs = uvs_of(mesh, triangle);
    const double uv_area = std::abs(twice_uv_area(uvs[0], uvs[1], uvs[2])) / 2;
    areas.surface += std::sqrt(squared);
    areas.unmapped += uv_area == 0 ? std::sqrt(squared) : 0;
    areas.uv += uv_area;
  }
  return areas;
}

}  // namespace nb
