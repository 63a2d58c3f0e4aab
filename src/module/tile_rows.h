// Regroups the rows of a mipped image, which come level after level in any portions, into rows of tiles.
#pragma once

#include <algorithm>
#include <span>

#include "image/layout.h"

namespace nb {

constexpr size_t kTileSide = 64;

struct TileRow {
  size_t level = 0;
  size_t level_width = 0;
  size_t level_height = 0;
  size_t top = 0;   // a multiple of kTileSide
  Bytes samples{};  // whole rows of the level, from `top` to `bottom()`

  size_t bottom() const { return std::min(top + kTileSide, level_height); }
  bool starts_level() const { return top == 0; }
  bool ends_level() const { return bottom() == level_height; }
};

class TileRowGatherer {
 public:
  explicit TileRowGatherer(const Layout& layout)
      : sample_bytes_(layout.sample_bytes()), row_{0, layout.size[0], layout.size[1]} {}

  // Calls `write` with each row of tiles that the samples complete.
  template <class Write>
  void add(std::span<const uint8_t> samples, const Write& write) {
    while (!samples.empty()) {
      const size_t full = (row_.bottom() - row_.top) * row_.level_width * sample_bytes_;
      const auto taken = samples.first(std::min(samples.size(), full - row_.samples.size()));
      row_.samples.insert(row_.samples.end(), taken.begin(), taken.end());
      samples = samples.subspan(taken.size());
      if (row_.samples.size() < full) return;
      write(row_);
      start_next_row();
    }
  }

 private:
  void start_next_row() {
    if (row_.ends_level()) {
      row_ = {row_.level + 1, std::max<size_t>(row_.level_width / 2, 1), std::max<size_t>(row_.level_height / 2, 1)};
    } else {
      row_.top += kTileSide;
      row_.samples.clear();
    }
  }

  size_t sample_bytes_;
  TileRow row_;  // the one being filled
};

}  // namespace nb
