#include "mesh/rasterise.h"

#include <atomic>
#include <cmath>

namespace nb {
namespace {

// Points this near, as a share of the mesh's longest side, are the same: the two sides of a leaf, or a face given
// twice.
constexpr double kSamePoint = 1e-4;

class UvRasteriser {
 public:
  UvRasteriser(const Mesh& mesh, const Footprints& footprints, const Owners& owners)
      : mesh_(mesh), footprints_(footprints), owners_(owners), tolerance_(kSamePoint * mesh.bounds.longest_side()) {}

  UvCoverage draw(Stretch band, std::span<const uint32_t> nearby) const {
    UvCoverage coverage;
    std::vector<bool> is_contested(static_cast<size_t>((band.end - band.first) * owners_.width));
    for (const uint32_t number : nearby) {
      const Footprint& footprint = footprints_[number];
      const Stretch rows = footprint.rows_near(0).within(band);
      for (int64_t row = rows.first; row < rows.end; ++row) {
        const Stretch columns = footprint.columns_covered(row).within(owners_.columns());
        for (int64_t column = columns.first; column < columns.end; ++column) {
          float& owner = owners_.at(column, row);
          const auto in_band = static_cast<size_t>((row - band.first) * owners_.width + column);
          if (owner == kNoOwner) {
            owner = static_cast<float>(number);
            ++coverage.covered;
          } else if (!is_contested[in_band] &&
                     differ(footprints_[static_cast<size_t>(owner)], footprint, column, row)) {
            is_contested[in_band] = true;
            ++coverage.contested;
          }
        }
      }
    }
    return coverage;
  }

 private:
  double coordinate(const Footprint& footprint, const std::array<double, 3>& weights, size_t axis) const {
    double sum = 0;
    for (size_t k = 0; k < 3; ++k)
      sum += weights[k] * mesh_.vertices[mesh_.triangles[footprint.triangle][k]].position[axis];
    return sum;
  }

  bool differ(const Footprint& first, const Footprint& second, int64_t column, int64_t row) const {
    const std::array<double, 3> in_first = first.weights_at(column, row);
    const std::array<double, 3> in_second = second.weights_at(column, row);
    for (size_t axis = 0; axis < 3; ++axis) {
      if (std::abs(coordinate(first, in_first, axis) - coordinate(second, in_second, axis)) > tolerance_) return true;
    }
    return false;
  }

  const Mesh& mesh_;
  const Footprints& footprints_;
  Owners owners_;
  double tolerance_;
};

}  // namespace

UvCoverage rasterise(const Mesh& mesh, const Footprints& footprints, const Owners& owners, int threads) {
  const UvRasteriser rasteriser(mesh, footprints, owners);
  std::atomic<size_t> covered = 0;
  std::atomic<size_t> contested = 0;
  for_each_band(footprints, owners.height, 0, threads, [&](Stretch band, std::span<const uint32_t> nearby) {
    const UvCoverage coverage = rasteriser.draw(band, nearby);
    covered += coverage.covered;
    contested += coverage.contested;
  });
  return {covered, contested};
}

}  // namespace nb
