#include "render/position_map.h"

#include <algorithm>
#include <cmath>

#include "base/span.h"
#include "graph/leaves.h"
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

Values texels(Graph& graph, size_t image, const FloatImage& pixels, const Values& at) {
  Values index;
  for (size_t axis = 0; axis < 2; ++axis)
    index.push_back(to_int(confine(at[axis], 0.0, static_cast<double>(pixels.size[axis] - 1))));
  Values channels;
  for (size_t channel = 0; channel < pixels.channels; ++channel)
    channels.push_back(texel(graph, {static_cast<uint32_t>(image), static_cast<uint32_t>(channel)}, index));
  return channels;
}

// The step to the next texel along an axis. Across a seam of the mesh it is long, so the shorter side is taken.
Values step_along(size_t axis, const Values& at, const std::function<Values(const Values&)>& read) {
  const Values here = read(at);
  Values best(3, 0.0);
  Value shortest = 1e30;
  for (const double side : {1.0, -1.0}) {
    Values beside = at;
    beside[axis] = beside[axis] + side;
    const Values there = read(beside);
    const Values step = scaled({there[0] - here[0], there[1] - here[1], there[2] - here[2]}, side);
    const Value better =
        (dot(step, step) > 0.0) & (dot(step, step) < shortest) & ((there.size() > 3 ? there[3] : Value(1.0)) > 0.0);
    for (size_t k = 0; k < 3; ++k) best[k] = select(better, step[k], best[k]);
    shortest = select(better, dot(step, step), shortest);
  }
  return best;
}

// Where alpha marks no texel as empty, a black background does.
void settle_background(const Request& request, FloatImage& positions, std::vector<Message>& warnings) {
  for (size_t texel = 0; texel < count_of(positions.size); ++texel) {
    if (!is_covered(positions, texel)) return;
  }
  if (clear_black_background(positions)) {
    if (request.padding) return;
    warnings.push_back({"the position map has an opaque black background, which is taken as empty",
                        request.place_of("positions"),
                        "give --padding to confirm that, or bake onto an image whose alpha is 0"});
  } else if (positions.channels == 3) {
    request.refuse("padding", "the position map has no alpha and no black background, so no texel is empty");
  } else if (request.demanded.contains("padding")) {
    warnings.push_back(
        {"--padding has no effect: no texel of the position map has alpha 0 or lies in a black background",
         request.place_of("padding")});
  }
}

void warn_if_coarse(const Request& request, const FloatImage& positions, const ImageTraits& traits,
                    std::vector<Message>& warnings) {
  // Deeper integers will do while ten levels or more lie between one texel and the next.
  const bool is_fine = traits.is_integer ? traits.bits > 8 && std::ldexp(typical_spacing(positions), traits.bits) >= 10
                                         : traits.bits > 16;
  if (is_fine) return;
  warnings.push_back({"the position map holds " +
                          (traits.is_integer ? std::to_string(traits.bits) + "-bit integers" : "half floats") +
                          ", whose low precision makes steps in the texture and tilts its normals",
                      request.place_of("positions"), "bake it again as 32-bit floats, such as a full-float EXR"});
}

}  // namespace

ImagePtr load_positions(const Request& request) {
  std::vector<Message> unheard;
  return load_positions(request, unheard);
}

ImagePtr load_positions(const Request& request, std::vector<Message>& warnings) {
  const bool overruled =
      request.view != View::None || (request.stated.contains("domain") && !request.stated.contains("positions"));
  if (request.positions.empty() || overruled) return nullptr;
  ReadImage file = read_image({request.positions, ImageUse::Positions});
  for (const std::string& warning : file.warnings) warnings.push_back({warning, request.place_of("positions")});
  const auto image = std::make_shared<FloatImage>(std::move(file.pixels));
  if (const size_t axes = image->channels - (file.traits.has_alpha ? 1 : 0); axes < 3)
    fail(request.place_of("positions"), "a position map needs three channels, but this has " + std::to_string(axes));
  settle_background(request, *image, warnings);

  bool any = false;
  for (size_t texel = 0; texel < count_of(image->size); ++texel) {
    if (!is_covered(*image, texel)) continue;
    any = true;
    const float* const point = &image->values[texel * image->channels];
    if (std::isfinite(point[0] + point[1] + point[2])) continue;
    fail(request.place_of("positions"), "the position at texel (" + std::to_string(texel % image->size[0]) + ", " +
                                            std::to_string(texel / image->size[0]) + ") is NaN or infinite");
  }
  if (!any) fail(request.place_of("positions"), "every texel of the position map has alpha 0");
  warn_if_coarse(request, *image, file.traits, warnings);
  return image;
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

Surface mapped_surface(Graph& graph, const Geometry& geometry, const ImagePtr& positions, std::optional<size_t> padding,
                       InputFields& images) {
  Surface surface = box_surface(graph, geometry);
  const size_t number = images.size();
  images.push_back({"", positions});
  Values at = surface.index;
  Values frame_at = at;
  if (positions->channels == 4) {
    images.push_back({"", std::make_shared<FloatImage>(sources(*positions, padding.value_or(SIZE_MAX)))});
    at = texels(graph, number + 1, *images.back().pixels, at);
    frame_at = {at[2], at[3]};
    if (padding) surface.covered = at[0] >= 0.0;
  }
  const auto read = [&](const Values& texel) { return texels(graph, number, *positions, texel); };
  surface.position = place_in_solid(geometry, read(at));
  const auto along = [&](size_t axis) {
    return to_solid(geometry, scaled(step_along(axis, frame_at, read), geometry.intervals(axis)));
  };
  set_frame(surface, along(0), along(1));
  return surface;
}

}  // namespace nb
