// Lays the triangles of a mesh out by their UVs.
#pragma once

#include "mesh/footprint.h"
#include "mesh/mesh.h"

namespace nb {

// The numbers of the tiles that the UVs have any area in, from 1001 upward.
std::vector<int> udim_tiles_of(const Mesh& mesh, const Place& place);

struct UvCanvas {
  std::array<int64_t, 2> size{};  // in samples
  int64_t reach = 0;              // triangles this many samples past an edge are wanted too
  std::vector<int> udim_tiles{};  // without any there is one image, and it repeats
};

// The footprints on each image. A triangle has one for each repeat or tile that it touches.
std::vector<Footprints> lay_flat(const Mesh& mesh, const UvCanvas& canvas, const Place& place);

struct MeshAreas {
  double surface = 0;
  double unmapped = 0;  // the part of the surface whose UVs have no area
  double uv = 0;
};

MeshAreas areas_of(const Mesh& mesh);

}  // namespace nb
