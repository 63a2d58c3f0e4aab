#include "domain/surface.h"

#include "graph/leaves.h"

namespace nb {
namespace {

Surface flat(const SamplingSpec& sampling) {
  Surface surface;
  for (size_t axis = 0; axis < 3; ++axis) {
    surface.tangents[axis] = as_values(sampling.axes[axis]);
    surface.uv_rates.emplace_back(axis == 2 && !sampling.is_volume ? 0 : 1 / sampling.extent[axis]);
  }
  return surface;
}

}  // namespace

Surface box_surface(Graph& graph, const SamplingSpec& sampling) {
  Surface surface = flat(sampling);
  surface.uv = uv_of_samples(graph, sampling);
  surface.index = leaves(graph, Leaf::Pixel);
  Values offset;
  // uv is exactly 1 at the far corner, so that neighbouring chunks meet bit for bit.
  for (size_t axis = 0; axis < 3; ++axis) offset.push_back(surface.uv[axis] * sampling.extent[axis]);
  surface.position = place_in_solid(sampling, offset);
  return surface;
}

Surface box_through(const SamplingSpec& sampling, const Values& local) {
  Surface surface = flat(sampling);
  for (size_t axis = 0; axis < 3; ++axis) surface.uv.push_back(local[axis] * surface.uv_rates[axis]);
  return surface;
}

}  // namespace nb
