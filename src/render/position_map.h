// A baked position map as a surface.
#pragma once

#include "render/surface.h"

namespace nb {

using ImagePtr = std::shared_ptr<const FloatImage>;

// Null when the request has no position map in force.
ImagePtr load_positions(const Request& request);
ImagePtr load_positions(const Request& request, std::vector<Message>& warnings);
// The usual distance between neighbouring texels.
double typical_spacing(const FloatImage& positions);
// Adds the images that it reads to `images`.
Surface mapped_surface(Graph& graph, const Geometry& geometry, const ImagePtr& positions, std::optional<size_t> padding,
                       InputFields& images);

}  // namespace nb
