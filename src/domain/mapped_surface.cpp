#include "domain/surface.h"

#include <functional>

#include "graph/leaves.h"

namespace nb {
namespace {

using TexelsAt = std::function<Values(const Values&)>;

Values texels(Graph& graph, uint32_t field, const FloatImage& pixels, const Values& at) {
  Values index;
  for (size_t axis = 0; axis < 2; ++axis)
    index.push_back(to_int(confine(at[axis], 0.0, static_cast<double>(pixels.size[axis] - 1))));
  Values channels;
  for (uint32_t channel = 0; channel < pixels.channels; ++channel)
    channels.push_back(texel(graph, {field, channel}, index));
  return channels;
}

// The step to the next texel along an axis. Across a seam of the mesh it is long, so the shorter side is taken.
Values step_along(size_t axis, const Values& at, const TexelsAt& read) {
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

}  // namespace

Surface mapped_surface(Graph& graph, const SamplingSpec& sampling, InputFields& fields) {
  const PositionMap& map = *sampling.positions;
  const auto reader_of = [&](const std::shared_ptr<const FloatImage>& pixels) -> TexelsAt {
    const auto field = static_cast<uint32_t>(fields.size());
    fields.push_back({"the position map", pixels});
    return [&graph, field, pixels](const Values& at) { return texels(graph, field, *pixels, at); };
  };
  const TexelsAt unscaled_at = reader_of(map.points);
  const TexelsAt point_at = [&](const Values& at) { return scaled(unscaled_at(at), sampling.scale); };
  Surface surface = box_surface(graph, sampling);

  // An empty texel stands for one of an island.
  Values at = surface.index;
  Values frame_at = at;
  if (map.sources) {
    at = reader_of(map.sources)(at);
    frame_at = {at[2], at[3]};
    if (map.has_gaps) surface.covered = at[0] >= 0.0;
  }

  surface.position = place_in_solid(sampling, point_at(at));
  const std::array<Values, 2> steps = {step_along(0, frame_at, point_at), step_along(1, frame_at, point_at)};
  const auto along = [&](size_t axis) { return to_solid(sampling, scaled(steps[axis], sampling.intervals(axis))); };
  set_frame(surface, along(0), along(1));
  surface.position_steps = {to_solid(sampling, steps[0]), to_solid(sampling, steps[1]), Values(3, 0.0)};
  return surface;
}

}  // namespace nb
