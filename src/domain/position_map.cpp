#include "domain/position_map.h"

#include <algorithm>
#include <cmath>

#include "base/span.h"

#include "image/background.h"
#include "image/module.h"

namespace nb {
namespace {

bool is_covered(const FloatImage& positions, size_t texel) {
  return positions.channels < 4 || positions.values[texel * 4 + 3] > 0;
}

// Whether a covered texel has covered neighbours both in its row and in its column.
bool has_frame(const FloatImage& positions, size_t x, size_t y) {
  const auto covered = [&](size_t column, size_t row) {
    return column < positions.size[0] && row < positions.size[1] &&
           is_covered(positions, row * positions.size[0] + column);
  };
  return covered(x, y) && (covered(x - 1, y) || covered(x + 1, y)) && (covered(x, y - 1) || covered(x, y + 1));
}

// Sides come before corners, so that the nearer neighbour is found first.
constexpr std::array<std::array<int, 2>, 8> kSteps = {
    {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}};

// The tip of an island has no frame of its own, and borrows a neighbour's.
std::array<size_t, 2> frame_source(const FloatImage& positions, size_t x, size_t y) {
  if (has_frame(positions, x, y)) return {x, y};
  for (const auto& [across, down] : kSteps) {
    const std::array<size_t, 2> beside = {x + static_cast<size_t>(across), y + static_cast<size_t>(down)};
    if (has_frame(positions, beside[0], beside[1])) return beside;
  }
  return {x, y};
}

// For each texel, the column and row that give its position, and those that give its frame; or -1. Islands grow ring by
// ring.
FloatImage sources(const FloatImage& positions, size_t rings) {
  const size_t width = positions.size[0];
  FloatImage from{positions.size, 4, std::vector<float>(count_of(positions.size) * 4, -1)};
  std::vector<size_t> edge;
  for (size_t texel = 0; texel < count_of(positions.size); ++texel) {
    if (!is_covered(positions, texel)) continue;
    const std::array<size_t, 2> own = {texel % width, texel / width};
    const std::array<size_t, 2> frame = frame_source(positions, own[0], own[1]);
    for (size_t axis = 0; axis < 2; ++axis) {
      from.values[4 * texel + axis] = static_cast<float>(own[axis]);
      from.values[4 * texel + 2 + axis] = static_cast<float>(frame[axis]);
    }
    edge.push_back(texel);
  }
  for (size_t ring = 0; ring < rings && !edge.empty(); ++ring) {
    std::vector<size_t> next;
    for (const auto& [across, down] : kSteps) {
      for (const size_t texel : edge) {
        const size_t x = texel % width + static_cast<size_t>(across);
        const size_t y = texel / width + static_cast<size_t>(down);
        if (x >= width || y >= positions.size[1] || from.values[4 * (y * width + x)] >= 0) continue;
        std::copy_n(&from.values[4 * texel], 4, &from.values[4 * (y * width + x)]);
        next.push_back(y * width + x);
      }
    }
    edge = std::move(next);
  }
  return from;
}

double typical_spacing(const FloatImage& positions) {
  std::vector<double> gaps;
  const size_t count = count_of(positions.size);
  for (size_t texel = 0; texel + 1 < count; texel += count / 65536 * 2 + 1) {
    if (!is_covered(positions, texel) || !is_covered(positions, texel + 1)) continue;
    Vector4 gap{};
    for (size_t k = 0; k < 3; ++k)
      gap[k] =
          positions.values[(texel + 1) * positions.channels + k] - positions.values[texel * positions.channels + k];
    if (norm(gap) > 0) gaps.push_back(norm(gap));
  }
  std::ranges::sort(gaps);
  return gaps.empty() ? 1 : gaps[gaps.size() / 2];
}

void check_points(const FloatImage& positions, const Place& place) {
  bool any = false;
  for (size_t texel = 0; texel < count_of(positions.size); ++texel) {
    if (!is_covered(positions, texel)) continue;
    any = true;
    const float* const point = &positions.values[texel * positions.channels];
    if (std::isfinite(point[0] + point[1] + point[2])) continue;
    fail(place, "the position at texel (" + std::to_string(texel % positions.size[0]) + ", " +
                    std::to_string(texel / positions.size[0]) + ") is NaN or infinite");
  }
  if (!any) fail(place, "every texel of the position map has alpha 0");
}

// Where alpha marks no texel as empty, a black background does.
void settle_background(const PositionFile& file, FloatImage& positions, std::vector<Message>& warnings) {
  for (size_t texel = 0; texel < count_of(positions.size); ++texel) {
    if (!is_covered(positions, texel)) return;
  }
  if (clear_black_background(positions)) {
    if (file.padding.value) return;
    warnings.push_back({"the position map has an opaque black background, which is taken as empty", file.place,
                        "give --padding to confirm that, or bake onto an image whose alpha is 0"});
  } else if (positions.channels == 3) {
    file.padding.demand.refuse("the position map has no alpha and no black background, so no texel is empty");
  } else if (file.padding.demand.is_binding) {
    warnings.push_back(
        {"--padding has no effect: no texel of the position map has alpha 0 or lies in a black background",
         file.padding.demand.place});
  }
}

void warn_if_coarse(const PositionFile& file, const FloatImage& positions, const ImageTraits& traits,
                    std::vector<Message>& warnings) {
  // Deeper integers will do while ten levels or more lie between one texel and the next.
  const bool is_fine = traits.is_integer ? traits.bits > 8 && std::ldexp(typical_spacing(positions), traits.bits) >= 10
                                         : traits.bits > 16;
  if (is_fine) return;
  warnings.push_back({"the position map holds " +
                          (traits.is_integer ? std::to_string(traits.bits) + "-bit integers" : "half floats") +
                          ", whose low precision makes steps in the texture and tilts its normals",
                      file.place, "bake it again as 32-bit floats, such as a full-float EXR"});
}

}  // namespace

std::shared_ptr<const PositionMap> load_position_map(const PositionFile& file) {
  const auto map = std::make_shared<PositionMap>();
  ReadImage image = read_image({file.path, ImageUse::Positions});
  for (const std::string& warning : image.warnings) map->warnings.push_back({warning, file.place});
  FloatImage& points = image.pixels;

  // Find which texels hold a point, and check those.
  if (const size_t axes = points.channels - (image.traits.has_alpha ? 1 : 0); axes < 3)
    fail(file.place, "a position map needs three channels, but this has " + std::to_string(axes));
  settle_background(file, points, map->warnings);
  check_points(points, file.place);
  warn_if_coarse(file, points, image.traits, map->warnings);

  // Let the islands grow into the empty texels.
  if (points.channels == 4)
    map->sources = std::make_shared<FloatImage>(sources(points, file.padding.value.value_or(SIZE_MAX)));
  map->has_gaps = map->sources && file.padding.value;
  map->spacing = typical_spacing(points);
  map->points = std::make_shared<FloatImage>(std::move(points));
  return map;
}

}  // namespace nb
