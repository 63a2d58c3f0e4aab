// Draws a mesh as an orthographic camera sees it, from the front, a little to the right and above.
#pragma once

#include "mesh/footprint.h"
#include "mesh/mesh.h"

namespace nb {

// Right, down and away, in the mesh's coordinates. The sines and cosines come from whole-numbered triangles, so no
// library rounds them: 28 degrees to the right, and 16 up.
constexpr std::array<std::array<double, 3>, 3> kMeshCamera = {{
    {15.0 / 17, 0, -8.0 / 17},
    {8.0 / 17 * 7 / 25, -24.0 / 25, 15.0 / 17 * 7 / 25},
    {-8.0 / 17 * 24 / 25, -7.0 / 25, -15.0 / 17 * 24 / 25},
}};

struct Photograph {
  Footprints footprints;
  double spacing = 1;  // between samples, in the mesh's units
};

// The mesh fills the picture, but for a margin. Each sample goes to the nearest triangle, whichever way that faces.
Photograph photograph(const Mesh& mesh, const Owners& owners, int threads, const Place& place);

}  // namespace nb
