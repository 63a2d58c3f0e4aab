// Closes a material's tiles and loop by fading.
#pragma once

#include "material/material.h"

namespace nb {

// Adds surveys of the maps' means, about which the fades keep their contrast.
Material cross_faded(const Material& material, const SamplingSpec& sampling, const std::vector<TileAxis>& axes);

}  // namespace nb
