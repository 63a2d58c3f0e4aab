#include "mesh/padding.h"

#include <cmath>

#include "mesh/nearest_owner.h"

namespace nb {
namespace {

// Tells at once whether a part of a band has a sample without an owner. Most triangles are far from any.
class EmptySamples {
 public:
  EmptySamples(const Owners& owners, Stretch band)
      : band_(band), stride_(owners.width + 1), before_(static_cast<size_t>((band.end - band.first + 1) * stride_)) {
    for (int64_t row = band.first; row < band.end; ++row) {
      uint32_t in_row = 0;
      for (int64_t column = 0; column < owners.width; ++column) {
        in_row += owners.at(column, row) == kNoOwner ? 1U : 0U;
        before_[corner(column + 1, row + 1)] = before_[corner(column + 1, row)] + in_row;
      }
    }
  }

  bool are_in(Stretch columns, Stretch rows) const {
    return columns.first < columns.end &&
           before_[corner(columns.end, rows.end)] - before_[corner(columns.first, rows.end)] !=
               before_[corner(columns.end, rows.first)] - before_[corner(columns.first, rows.first)];
  }

 private:
  size_t corner(int64_t column, int64_t row) const {
    return static_cast<size_t>((row - band_.first) * stride_ + column);
  }

  Stretch band_;
  int64_t stride_;
  std::vector<uint32_t> before_;  // how many lie above and to the left of each corner
};

// Bilinear filtering reads up to a texel from a point along each axis. This goes by the triangles and not by the
// samples that they cover, since a thin or small one may cover none.
void own_fringe(const Footprints& footprints, const Owners& owners, int64_t reach, int threads) {
  for_each_band(footprints, owners.height, reach, threads, [&](Stretch band, std::span<const uint32_t> nearby) {
    const std::span<const float> before(&owners.at(0, band.first),
                                        static_cast<size_t>((band.end - band.first) * owners.width));
    std::vector<float> nearest(before.size());
    std::ranges::transform(before, nearest.begin(), [](float owner) { return owner == kNoOwner ? HUGE_VALF : 0; });

    const EmptySamples empty(owners, band);
    for (const uint32_t number : nearby) {
      const Footprint& footprint = footprints[number];
      const Stretch rows = footprint.rows_near(reach).within(band);
      if (!empty.are_in(footprint.columns_near(reach).within(owners.columns()), rows)) continue;
      for (int64_t row = rows.first; row < rows.end; ++row) {
        const Stretch columns = footprint.columns_near_row(row, reach).within(owners.columns());
        for (int64_t column = columns.first; column < columns.end; ++column) {
          float& least = nearest[static_cast<size_t>((row - band.first) * owners.width + column)];
          if (least == 0) continue;
          const auto distance = static_cast<float>(footprint.squared_distance_to(column, row));
          if (distance >= least) continue;
          least = distance;
          owners.at(column, row) = static_cast<float>(number);
        }
      }
    }
  });
}

// Which texels are to have a value.
class TexelMask {
 public:
  // Those with an owned sample.
  TexelMask(const Owners& owners, int64_t samples_per_texel)
      : owners_(owners),
        side_(samples_per_texel),
        width_(owners.width / side_),
        height_(owners.height / side_),
        is_kept_(static_cast<size_t>(width_ * height_)) {
    for (int64_t row = 0; row < owners.height; ++row) {
      for (int64_t column = 0; column < owners.width; ++column) {
        if (owners.at(column, row) != kNoOwner) is_kept_[texel_of(column, row)] = true;
      }
    }
  }

  // Along both axes, and so also diagonally.
  void grow(int64_t texels) {
    for (int64_t row = 0; row < height_; ++row) grow_line(row * width_, 1, width_, texels);
    for (int64_t column = 0; column < width_; ++column) grow_line(column, width_, height_, texels);
  }

  void disown_the_rest() const {
    for (int64_t row = 0; row < owners_.height; ++row) {
      for (int64_t column = 0; column < owners_.width; ++column) {
        if (!is_kept_[texel_of(column, row)]) owners_.at(column, row) = kNoOwner;
      }
    }
  }

 private:
  size_t texel_of(int64_t column, int64_t row) const {
    return static_cast<size_t>(row / side_ * width_ + column / side_);
  }

  void grow_line(int64_t start, int64_t stride, int64_t count, int64_t texels) {
    for (const bool backward : {false, true}) {
      int64_t left = 0;
      for (int64_t k = 0; k < count; ++k) {
        const auto texel = static_cast<size_t>(start + stride * (backward ? count - 1 - k : k));
        left = is_kept_[texel] ? texels : left - 1;
        is_kept_[texel] = left >= 0;
      }
    }
  }

  Owners owners_;
  int64_t side_;
  int64_t width_;
  int64_t height_;
  std::vector<bool> is_kept_;
};

}  // namespace

void pad(const Footprints& footprints, const Owners& owners, const Padding& padding, int threads) {
  if (padding.texels != 0) own_fringe(footprints, owners, padding.samples_per_texel, threads);
  if (!padding.texels) return spread_owners(owners, threads);

  // The fringe is the first texel of padding.
  TexelMask mask(owners, padding.samples_per_texel);
  if (*padding.texels > 1) mask.grow(static_cast<int64_t>(*padding.texels) - 1);
  spread_owners(owners, threads);
  mask.disown_the_rest();
}

}  // namespace nb
