#include "domain/sampling_spec.h"

#include <cmath>

namespace nb {

FlatImage flat_image(const SamplingSpec& sampling) {
  FlatImage image{{.is_volume = sampling.is_volume}, sampling.axes, {{}, {1, 1, 1}}};
  Lattice& lattice = image.lattice;
  for (size_t axis = 0; axis < lattice.dims(); ++axis) {
    const Point& along = sampling.axes[axis];
    double origin = sampling.origin[0] * along[0] + sampling.origin[1] * along[1] + sampling.origin[2] * along[2];
    const auto subsamples = static_cast<double>(sampling.window.subsamples[axis]);

    // A cross-fade closes the tile only after its filters have run.
    if (sampling.tile[axis] && !sampling.cross_fades) {
      lattice.period[axis] = static_cast<int64_t>(sampling.intervals(axis) * subsamples);
      origin -= std::floor(origin / sampling.extent[axis]) * sampling.extent[axis];
    }
    lattice.spacing[axis] = sampling.step(axis) / subsamples;
    lattice.start[axis] = origin + (sampling.first_offset(axis) + 0.5 / subsamples - 0.5) * sampling.step(axis);
    image.samples.end[axis] = static_cast<int64_t>(sampling.size[axis] * sampling.window.subsamples[axis]);
  }
  return image;
}

}  // namespace nb
