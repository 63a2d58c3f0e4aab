// Lays the flat image of each map on a surface that is no box.
#pragma once

#include "material/material.h"

namespace nb {

// The maps that result also depend on the surface's normal. The projection is not Solid.
Material projected(const Material& material, const SamplingSpec& sampling, Projection projection, bool directx);

}  // namespace nb
