// Finds the triangle that covers each sample of a UV layout.
#pragma once

#include "mesh/footprint.h"
#include "mesh/mesh.h"

namespace nb {

struct UvCoverage {
  size_t covered = 0;
  size_t contested = 0;  // covered again, by a triangle that is elsewhere in the solid
};

// The owners begin as kNoOwner. Where footprints overlap, the first keeps the sample.
UvCoverage rasterise(const Mesh& mesh, const Footprints& footprints, const Owners& owners, int threads);

}  // namespace nb
