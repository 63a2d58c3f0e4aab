// Cuts a face into triangles.
#pragma once

#include <span>

#include "mesh/mesh.h"

namespace nb {

// Appends two triangles fewer than there are corners, wound as the face is. It may be concave, and need not be flat.
void split_face(std::span<const uint32_t> corners, std::span<const Float3> positions, std::vector<Triangle>& triangles);

}  // namespace nb
