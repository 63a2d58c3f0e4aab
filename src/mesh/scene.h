// A model as its file arranges it, and the interface of the module that reads one through Assimp.
//
//     file -prepare_obj, prepare_gltf-> SceneFiles -Assimp-> Scene -flatten_scene-> Mesh
#pragma once

#include <map>
#include <string>
#include <vector>

#include "mesh/mesh.h"

namespace nb {

// Faces of one material. Each list of vertex data is either empty or as long as `positions`. Nothing is checked yet.
struct ScenePiece {
  std::vector<std::string> names{};  // its own, and then its material's
  std::vector<Float3> positions{};
  std::vector<Float3> normals{};
  std::vector<Float3> tangents{};
  std::vector<Float3> bitangents{};
  std::vector<Float2> uvs{};  // of the chosen set, with v up
  size_t uv_sets = 0;
  std::vector<uint32_t> face_sizes{};
  std::vector<uint32_t> corners{};
};

using AffineRows = std::array<std::array<double, 4>, 3>;

struct SceneNode {
  std::string name{};
  size_t parent = 0;  // an earlier node, except for the first
  AffineRows to_world = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
  std::vector<uint32_t> pieces{};
};

struct Scene {
  std::vector<ScenePiece> pieces{};
  std::vector<SceneNode> nodes{};
};

// What Assimp would lose or garble about a piece.
struct PieceLabel {
  std::vector<std::string> names{};
  size_t tangent_uv_set = 0;
};

// All that Assimp may see. It never opens a file.
struct SceneFiles {
  std::string main{};  // its extension picks the importer
  std::map<std::string, std::string> contents{};
  std::map<std::string, PieceLabel> labels{};  // by the name that Assimp will give the piece
};

inline constexpr const char* kMeshModuleName = "noisebake-mesh.so";

}  // namespace nb

// Throws a std::runtime_error for a damaged file, but may also crash or hang.
extern "C" void noisebake_import_scene(nb::SceneFiles files, size_t uv_set, nb::Scene& scene);
