// Reads OBJ, glTF, GLB, FBX and PLY files.
#pragma once

#include <optional>
#include <string>

#include "base/files.h"
#include "mesh/mesh.h"

namespace nb {

struct MeshFile {
  fs::path path;
  Place place;
  std::optional<Text> part{};  // the name of an object or a material
  size_t uv_set = 0;
  Place uv_place{};
  bool needs_uvs = true;  // else a mesh that has none is accepted
};

Mesh read_mesh(const MeshFile& file);

// The file and the side files that it names, whether or not they exist. It does not load the mesh.
std::vector<fs::path> files_of_mesh(const fs::path& path);

}  // namespace nb
