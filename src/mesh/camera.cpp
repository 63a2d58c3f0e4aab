#include "mesh/camera.h"

#include <cmath>

#include "base/limits.h"

namespace nb {
namespace {

// The share of the picture's width or height that the mesh takes.
constexpr double kFilledShare = 0.9;

double seen_along(size_t axis, const Mesh& mesh, uint32_t vertex) {
  const Float3& position = mesh.vertices[vertex].position;
  const std::array<double, 3>& direction = kMeshCamera[axis];
  return position[0] * direction[0] + position[1] * direction[1] + position[2] * direction[2];
}

Photograph framed(const Mesh& mesh, const std::array<double, 2>& size, const Place& place) {
  // Find what the mesh spans.
  std::array<double, 2> middle{};
  double spacing = 0;
  for (size_t axis = 0; axis < 2; ++axis) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (const Triangle& triangle : mesh.triangles) {
      for (const uint32_t vertex : triangle) {
        low = std::min(low, seen_along(axis, mesh, vertex));
        high = std::max(high, seen_along(axis, mesh, vertex));
      }
    }
    middle[axis] = (low + high) / 2;
    spacing = std::max(spacing, (high - low) / (kFilledShare * size[axis]));
  }
  if (spacing == 0) fail(place, "the mesh has no area to show");

  // Put each triangle in the picture.
  Photograph picture{Footprints(mesh.triangles.size()), spacing};
  DrawingBudget budget;
  for (uint32_t triangle = 0; triangle < mesh.triangles.size(); ++triangle) {
    Footprint& footprint = picture.footprints[triangle] = {triangle};
    std::array<double, 2> sides{};
    for (size_t axis = 0; axis < 2; ++axis) {
      std::array<double, 3> places{};
      for (size_t k = 0; k < 3; ++k) {
        places[k] = (seen_along(axis, mesh, mesh.triangles[triangle][k]) - middle[axis]) / spacing + size[axis] / 2;
        footprint.corners[k][axis] = std::llround(places[k] * kFixedOne);
      }
      sides[axis] = (std::ranges::max(places) - std::ranges::min(places)) / size[axis];
    }
    if (!budget.affords(sides[0], sides[1]))
      fail_limit(place, "the times that triangles cover the picture", limits::kUvRepeats);
  }
  return picture;
}

void draw_nearest(const Mesh& mesh, const Footprints& footprints, const Owners& owners, Stretch band,
                  std::span<const uint32_t> nearby) {
  std::vector<double> depths(static_cast<size_t>((band.end - band.first) * owners.width), HUGE_VAL);
  for (const uint32_t number : nearby) {
    const Footprint& footprint = footprints[number];
    const Triangle& triangle = mesh.triangles[footprint.triangle];
    const std::array<double, 3> away = {seen_along(2, mesh, triangle[0]), seen_along(2, mesh, triangle[1]),
                                        seen_along(2, mesh, triangle[2])};
    const auto depth_at = [&](int64_t column, int64_t row) {
      const std::array<double, 3> weights = footprint.weights_at(column, row);
      return weights[0] * away[0] + weights[1] * away[1] + weights[2] * away[2];
    };

    const Stretch rows = footprint.rows_near(0).within(band);
    for (int64_t row = rows.first; row < rows.end; ++row) {
      const Stretch columns = footprint.columns_covered(row).within(owners.columns());
      if (columns.first >= columns.end) continue;
      double depth = depth_at(columns.first, row);
      const double slope = depth_at(columns.first + 1, row) - depth;
      for (int64_t column = columns.first; column < columns.end; ++column, depth += slope) {
        double& least = depths[static_cast<size_t>((row - band.first) * owners.width + column)];
        if (depth >= least) continue;
        least = depth;
        owners.at(column, row) = static_cast<float>(number);
      }
    }
  }
}

}  // namespace

Photograph photograph(const Mesh& mesh, const Owners& owners, int threads, const Place& place) {
  Photograph picture = framed(mesh, {static_cast<double>(owners.width), static_cast<double>(owners.height)}, place);
  for_each_band(picture.footprints, owners.height, 0, threads, [&](Stretch band, std::span<const uint32_t> nearby) {
    draw_nearest(mesh, picture.footprints, owners, band, nearby);
  });
  return picture;
}

}  // namespace nb
