// A material as a function of one point of the solid, which is what eval and export give.
#pragma once

#include "material/material.h"

namespace nb {

// Ties the maps to `point`. Refuses a map that needs to know more about its sample than the point can tell.
Texture place_at_point(const Material& material, const SamplingSpec& sampling, const Values& point);

}  // namespace nb
