// Reads OBJ, glTF and FBX through Assimp, with none of its slow post-processing.
#include <assimp/MemoryIOWrapper.h>
#include <assimp/config.h>
#include <assimp/scene.h>

#include <algorithm>
#include <assimp/DefaultLogger.hpp>
#include <assimp/Importer.hpp>
#include <bit>
#include <memory>
#include <span>
#include <stdexcept>
#include <utility>

#include "mesh/scene.h"

namespace nb {
namespace {

class FilesInMemory : public Assimp::IOSystem {
 public:
  explicit FilesInMemory(const SceneFiles& files) : files_(files) {}

  bool Exists(const char* path) const override { return find(path) != nullptr; }
  char getOsSeparator() const override { return '/'; }
  Assimp::IOStream* Open(const char* path, const char* /*mode*/) override {
    const std::string* const bytes = find(path);
    if (bytes == nullptr) return nullptr;
    return new Assimp::MemoryIOStream(reinterpret_cast<const uint8_t*>(bytes->data()), bytes->size());
  }
  void Close(Assimp::IOStream* file) override { delete file; }

 private:
  const std::string* find(const std::string& path) const {
    const auto found = files_.contents.find(path.substr(path.rfind('/') + 1));
    return found == files_.contents.end() ? nullptr : &found->second;
  }

  const SceneFiles& files_;
};

// Assimp leaves some damaged data out and goes on, and says so only in its log.
class DamageLog : public Assimp::LogStream {
 public:
  explicit DamageLog(std::string& damage) : damage_(damage) {}

  void write(const char* message) override {
    const std::string_view line = message;
    for (const char* sign : {"out-of-range", "not compatible with the", "does not match the vertex count",
                             "length of input", "failed to read DOM object", "failed to convert DOM object"}) {
      if (damage_.empty() && line.find(sign) != std::string_view::npos)
        damage_ = line.substr(line.find(": ") + 2, line.find('\n') - line.find(": ") - 2);
    }
  }

 private:
  std::string& damage_;
};

std::unique_ptr<aiScene> import_files(const SceneFiles& files) {
  Assimp::Importer importer;
  importer.SetIOHandler(new FilesInMemory(files));
  for (const char* unwanted :
       {AI_CONFIG_IMPORT_FBX_READ_ANIMATIONS, AI_CONFIG_IMPORT_FBX_READ_CAMERAS, AI_CONFIG_IMPORT_FBX_READ_LIGHTS,
        AI_CONFIG_IMPORT_FBX_READ_TEXTURES, AI_CONFIG_IMPORT_FBX_READ_WEIGHTS})
    importer.SetPropertyBool(unwanted, false);
  importer.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);

  std::string damage;
  Assimp::DefaultLogger::create(nullptr, Assimp::Logger::NORMAL, 0)
      ->attachStream(new DamageLog(damage), Assimp::Logger::Warn | Assimp::Logger::Err);
  const bool is_read = importer.ReadFile(files.main, 0) != nullptr;
  Assimp::DefaultLogger::kill();

  if (!is_read) damage = importer.GetErrorString();
  if (damage.find("bad_alloc") != std::string::npos) throw std::bad_alloc();
  if (damage.starts_with("No suitable reader")) damage = "it is not in the format that its name says";
  if (!is_read || !damage.empty()) throw std::runtime_error(damage);
  return std::unique_ptr<aiScene>(importer.GetOrphanedScene());
}

std::vector<Float3> copy_vectors(const aiVector3D* vectors, const std::vector<uint32_t>& kept) {
  std::vector<Float3> copy(vectors != nullptr ? kept.size() : 0);
  for (size_t k = 0; k < copy.size(); ++k) copy[k] = {vectors[kept[k]].x, vectors[kept[k]].y, vectors[kept[k]].z};
  return copy;
}

struct SharedVertices {
  std::vector<uint32_t> kept{};     // Assimp's numbers of the vertices that stay
  std::vector<uint32_t> numbers{};  // of each of Assimp's vertices, in `kept`
};

// From OBJ and FBX, Assimp makes a vertex for each corner. This merges most of the repeats, only to save memory and
// time, so it looks no further than a table of recent vertices that fits the cache. The first list is the positions.
SharedVertices share_vertices(std::span<const aiVector3D* const> lists, uint32_t count) {
  constexpr unsigned kSlotBits = 16;
  std::vector<uint32_t> recent(count < 4096 ? 0 : size_t{1} << kSlotBits);
  SharedVertices shared{{}, std::vector<uint32_t>(count)};
  for (uint32_t vertex = 0; vertex < count; ++vertex) {
    uint32_t hash = 0;
    for (unsigned k = 0; k < 3; ++k)
      hash = (std::rotl(hash, 13) ^ std::bit_cast<uint32_t>(lists[0][vertex][k])) * 0x9E3779B1U;
    const uint32_t earlier = recent.empty() ? vertex : std::exchange(recent[hash >> (32 - kSlotBits)], vertex);
    const bool is_repeat = earlier < vertex && std::ranges::all_of(lists, [&](const aiVector3D* list) {
                             return list == nullptr || list[earlier] == list[vertex];
                           });
    shared.numbers[vertex] = is_repeat ? shared.numbers[earlier] : static_cast<uint32_t>(shared.kept.size());
    if (!is_repeat) shared.kept.push_back(vertex);
  }
  return shared;
}

// For an FBX with tangents but no binormals, Assimp takes every vertex to be right-handed, even on a mirrored island.
bool has_guessed_bitangents(const aiMesh& mesh) {
  for (size_t k = 0; k < mesh.mNumVertices; ++k) {
    if (mesh.mBitangents[k] != (mesh.mNormals[k] ^ mesh.mTangents[k])) return false;
  }
  return true;
}

PieceLabel label_of(const aiMesh& mesh, const aiScene& scene, const SceneFiles& files) {
  if (const auto found = files.labels.find(mesh.mName.C_Str()); found != files.labels.end()) return found->second;
  PieceLabel label{{mesh.mName.C_Str()}};
  if (mesh.mMaterialIndex < scene.mNumMaterials)
    label.names.emplace_back(scene.mMaterials[mesh.mMaterialIndex]->GetName().C_Str());
  return label;
}

ScenePiece copy_piece(const aiMesh& mesh, const PieceLabel& label, size_t uv_set, bool is_fbx) {
  ScenePiece piece{label.names};
  if (!mesh.HasPositions()) return piece;
  while (mesh.HasTextureCoords(static_cast<unsigned>(piece.uv_sets))) ++piece.uv_sets;
  const aiVector3D* const uvs = uv_set < piece.uv_sets ? mesh.mTextureCoords[uv_set] : nullptr;
  const bool keeps_tangents = uv_set == label.tangent_uv_set && mesh.HasNormals() && mesh.HasTangentsAndBitangents() &&
                              !(is_fbx && has_guessed_bitangents(mesh));
  const aiVector3D* const tangents = keeps_tangents ? mesh.mTangents : nullptr;
  const aiVector3D* const bitangents = keeps_tangents ? mesh.mBitangents : nullptr;

  const std::array<const aiVector3D*, 5> lists = {mesh.mVertices, mesh.mNormals, uvs, tangents, bitangents};
  const SharedVertices shared = share_vertices(lists, mesh.mNumVertices);
  piece.positions = copy_vectors(mesh.mVertices, shared.kept);
  piece.normals = copy_vectors(mesh.mNormals, shared.kept);
  piece.tangents = copy_vectors(tangents, shared.kept);
  piece.bitangents = copy_vectors(bitangents, shared.kept);
  for (const Float3& uv : copy_vectors(uvs, shared.kept)) piece.uvs.push_back({uv[0], uv[1]});

  piece.corners.reserve(size_t{3} * mesh.mNumFaces);
  for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
    piece.face_sizes.push_back(face.mNumIndices);
    for (const unsigned corner : std::span(face.mIndices, face.mNumIndices))
      piece.corners.push_back(corner < mesh.mNumVertices ? shared.numbers[corner] : UINT32_MAX);
  }
  return piece;
}

// Assimp leaves an FBX's nodes in the file's own axes and unit, and passes on what they are.
AffineRows fbx_to_metres_with_y_up(const aiMetadata& settings) {
  float centimetres = 1;
  settings.Get("UnitScaleFactor", centimetres);
  AffineRows rows{};
  const std::array<std::string, 3> keys = {"CoordAxis", "UpAxis", "FrontAxis"};
  std::array<bool, 3> is_used{};
  for (size_t row = 0; row < 3; ++row) {
    auto axis = static_cast<int32_t>(row);
    int32_t sign = 1;
    settings.Get(keys[row], axis);
    settings.Get(keys[row] + "Sign", sign);
    const auto column = static_cast<size_t>(axis);
    if (column > 2 || std::exchange(is_used[column], true)) throw std::runtime_error("its axes are not x, y and z");
    rows[row][column] = (sign < 0 ? -0.01 : 0.01) * centimetres;
  }
  return rows;
}

AffineRows followed_by(const aiMatrix4x4& first, const AffineRows& second) {
  AffineRows product{};
  for (unsigned row = 0; row < 3; ++row) {
    product[row][3] = second[row][3];
    for (unsigned column = 0; column < 4; ++column) {
      for (unsigned k = 0; k < 3; ++k) product[row][column] += second[row][k] * first[k][column];
    }
  }
  return product;
}

// Depth first, so that pieces keep the order of the file.
std::vector<SceneNode> copy_nodes(const aiScene& scene, const SceneFiles& files) {
  std::vector<SceneNode> nodes(1);
  const bool is_fbx = files.main.ends_with(".fbx");
  if (is_fbx && scene.mMetaData != nullptr) nodes[0].to_world = fbx_to_metres_with_y_up(*scene.mMetaData);

  std::vector<std::pair<const aiNode*, size_t>> waiting;
  if (scene.mRootNode != nullptr) waiting.emplace_back(scene.mRootNode, 0);
  while (!waiting.empty()) {
    const auto [node, parent] = waiting.back();
    waiting.pop_back();
    const std::string name = node->mName.C_Str();
    const bool is_made_up = files.main.ends_with(".obj") || name.find("$AssimpFbx$") != std::string::npos ||
                            name.starts_with("nodes[") || (parent == 0 && (name == "ROOT" || name == "RootNode"));
    // An FBX's root has no transform of its own, but later versions of Assimp put the change of axes there.
    const aiMatrix4x4 own = is_fbx && node == scene.mRootNode ? aiMatrix4x4() : node->mTransformation;
    nodes.push_back({is_made_up ? "" : name,
                     parent,
                     followed_by(own, nodes[parent].to_world),
                     {node->mMeshes, node->mMeshes + node->mNumMeshes}});
    for (size_t k = node->mNumChildren; k-- > 0;) waiting.emplace_back(node->mChildren[k], nodes.size() - 1);
  }
  return nodes;
}

}  // namespace
}  // namespace nb

extern "C" __attribute__((visibility("default"))) void noisebake_import_scene(nb::SceneFiles files, size_t uv_set,
                                                                              nb::Scene& scene) {
  const std::unique_ptr<aiScene> imported = nb::import_files(files);
  files.contents.clear();
  scene.nodes = nb::copy_nodes(*imported, files);
  for (const aiMesh* mesh : std::span(imported->mMeshes, imported->mNumMeshes)) {
    scene.pieces.push_back(
        nb::copy_piece(*mesh, nb::label_of(*mesh, *imported, files), uv_set, files.main.ends_with(".fbx")));
  }
}
