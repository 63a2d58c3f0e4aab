// Loads a baked position map: an image that holds a point of the solid in each texel.
#pragma once

#include <memory>
#include <optional>

#include "base/demand.h"
#include "base/files.h"
#include "image/samples.h"

namespace nb {

struct PositionFile {
  fs::path path;
  Place place;
  Chosen<std::optional<size_t>> padding;  // how many texels to fill around each island; nothing for all
};

struct PositionMap {
  std::shared_ptr<const FloatImage> points{};  // x, y, z, and perhaps an alpha that is 0 in empty texels
  // For each texel, the column and row that give its point, and those that give its tangents; or -1.
  // Null when there is no alpha.
  std::shared_ptr<const FloatImage> sources{};
  bool has_gaps = false;  // whether padding may leave a texel empty
  double spacing = 1;     // the usual distance between neighbouring points
  std::vector<Message> warnings{};
};

std::shared_ptr<const PositionMap> load_position_map(const PositionFile& file);

}  // namespace nb
