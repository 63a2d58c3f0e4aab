// Gives the samples between a mesh's islands to the triangles beside them. Such a sample is then worked out at the
// nearest point of its triangle, so it always shows a point of the surface.
#pragma once

#include <optional>

#include "mesh/footprint.h"

namespace nb {

struct Padding {
  std::optional<size_t> texels{};  // how far from the triangles; nothing for the whole image
  int64_t samples_per_texel = 1;   // along each axis. A texel's samples all get an owner, or none does
};

// The footprints must include those within one texel of the image.
void pad(const Footprints& footprints, const Owners& owners, const Padding& padding, int threads);

}  // namespace nb
