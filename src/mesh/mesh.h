// Triangle meshes, and the texels that they cover.
//
//     file -read_mesh-> Mesh -complete_frames-> Mesh -lay_flat-> footprints -rasterise, pad-> the owner of each sample
//
// This folder knows nothing of expressions. domain/mesh_surface.cpp turns its results into a Surface.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "base/error.h"

namespace nb {

using Float2 = std::array<float, 2>;
using Float3 = std::array<float, 3>;

// In the mesh's own coordinates, which have y up, with its node's transform applied. Every number is finite.
struct Vertex {
  Float3 position{};
  Float3 normal{};       // of unit length
  Float2 uv{};           // v is up
  Float3 tangent{};      // of unit length
  float handedness = 0;  // 1 or -1: the bitangent, which follows v, is handedness * cross(normal, tangent)
};

using Triangle = std::array<uint32_t, 3>;  // anticlockwise from outside

struct MeshBounds {
  Float3 low{};
  Float3 high{};

  double middle(size_t axis) const { return (double{low[axis]} + high[axis]) / 2; }
  double longest_side() const {
    return std::max({double{high[0]} - low[0], double{high[1]} - low[1], double{high[2]} - low[2]});
  }
};

// As it is read, a vertex that has no normal or no tangent in the file has zeros there. complete_frames fills them.
struct Mesh {
  std::vector<Vertex> vertices{};
  std::vector<Triangle> triangles{};  // at least one
  MeshBounds bounds{};                // of the whole file, whichever part was picked, so that parts match
  bool has_uvs = false;               // else they are all zeros
  bool is_faceted = false;            // the format says that faces without normals are flat
  std::vector<Message> warnings{};
};

}  // namespace nb
