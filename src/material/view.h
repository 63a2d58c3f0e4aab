// A lit picture of a material on a ball, a cube or a flat sheet, built as a graph like any other map.
#pragma once

#include "material/material.h"

namespace nb {

// The picture is the texture's only map.
Texture make_view(const Material& material, const MaterialSpec& spec, const SamplingSpec& sampling);

inline std::string view_name(View view) {
  return Words{"ball", "cube", "flat", "volume", "mesh"}.at(static_cast<size_t>(view));
}

}  // namespace nb
