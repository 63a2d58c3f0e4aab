// Assimp gets a glTF with nothing but geometry, whose buffers are loaded already.
#include <charconv>
#include <nlohmann/json.hpp>

#include "base/text.h"
#include "mesh/model_files.h"
#include "platform/file.h"

namespace nb {
namespace {

using Tree = nlohmann::json;

constexpr int kFloatComponents = 5126;

struct Stretch {
  uint64_t offset = 0;
  uint64_t size = 0;
};

// The JSON of a .gltf or a .glb, and the way to the binary chunk of the second.
class GltfFile {
 public:
  explicit GltfFile(const fs::path& path) : file_(platform::File::open_to_read(path)), size_(fs::file_size(path)) {
    json_ = {0, size_};
    if (size_ < 4 || read({0, 4}) != "glTF") return;
    if (word_at(4) != 2) throw std::invalid_argument("only version 2 of glTF is read");
    const uint64_t length = word_at(8);
    if (length > size_)
      throw std::runtime_error("it is cut short: it should have " + std::to_string(length) + " bytes");
    json_ = {20, word_at(12)};
    const uint64_t next = (json_.offset + json_.size + 3) / 4 * 4;
    if (next + 8 <= length) binary_ = {next + 8, word_at(next)};
  }

  Tree tree() const {
    return Tree::parse(read(json_), [](int depth, Tree::parse_event_t /*event*/, Tree& /*value*/) {
      if (static_cast<size_t>(depth) > limits::kJsonDepth) throw std::runtime_error("its JSON is nested too deeply");
      return true;
    });
  }

  std::string binary() const { return read(binary_); }

 private:
  std::string read(Stretch stretch) const {
    if (stretch.offset + stretch.size > size_) throw std::runtime_error("it is cut short");
    std::string bytes(stretch.size, '\0');
    bytes.resize(file_.read_at(stretch.offset, bytes));
    return bytes;
  }

  uint64_t word_at(uint64_t offset) const {
    uint64_t word = 0;
    const std::string bytes = read({offset, 4});
    for (size_t k = 0; k < bytes.size(); ++k) word |= uint64_t{static_cast<uint8_t>(bytes[k])} << (8 * k);
    return word;
  }

  platform::File file_;
  uint64_t size_;
  Stretch json_;
  Stretch binary_;
};

// Nothing for a buffer that lies within the model.
std::optional<fs::path> file_of_buffer(const Tree& buffer, const fs::path& model) {
  const std::string uri = buffer.value("uri", "");
  if (uri.empty() || uri.starts_with("data:")) return std::nullopt;
  std::string name;
  for (size_t k = 0; k < uri.size(); ++k) {
    uint8_t code = 0;
    const char* const digits = uri.data() + k + 1;
    const bool is_escape =
        uri[k] == '%' && k + 2 < uri.size() && std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2;
    name += is_escape ? static_cast<char>(code) : uri[k];
    if (is_escape) k += 2;
  }
  return model.parent_path() / name;
}

void check_version_and_extensions(const Tree& tree) {
  if (!tree.at("asset").at("version").get<std::string>().starts_with('2'))
    throw std::invalid_argument("only version 2 of glTF is read");
  const auto refuse_any = [&](const char* list, const Words& extensions) {
    for (const std::string& name : tree.value(list, Words())) {
      if (contains(extensions, name))
        throw std::invalid_argument("it uses " + name + ", which is not supported; export it without");
    }
  };
  refuse_any("extensionsRequired", {"EXT_meshopt_compression", "KHR_meshopt_compression", "KHR_mesh_quantization"});
  refuse_any("extensionsUsed", {"EXT_mesh_gpu_instancing"});
}

void load_buffers(Tree& tree, const GltfFile& file, const fs::path& path, SceneFiles& files) {
  uint64_t total = 0;
  for (Tree& buffer : tree["buffers"]) {
    const std::optional<fs::path> side = file_of_buffer(buffer, path);
    const bool is_chunk = !buffer.contains("uri") && &buffer == &tree["buffers"][0];
    if (!side && !is_chunk) continue;

    const std::string what = side ? "its buffer '" + side->string() + "'" : "its binary chunk";
    if (std::error_code error; side && !fs::is_regular_file(*side, error))
      throw std::runtime_error(what + " is missing");
    const std::string name = "buffer" + std::to_string(files.contents.size());
    const std::string& bytes = files.contents[name] = side ? read_model_file(*side) : file.binary();
    check_model_bytes(total += bytes.size());
    if (bytes.size() < buffer.at("byteLength").get<uint64_t>()) throw std::runtime_error(what + " is cut short");
    buffer["uri"] = name;
  }
}

// Assimp copies the bytes of an attribute as if they were floats, whatever they are.
void check_primitive(const Tree& primitive, const Tree& accessors) {
  const Tree& attributes = primitive.at("attributes");
  for (const auto& [name, index] : attributes.items()) {
    const Tree& accessor = accessors.at(index.get<size_t>());
    if (accessor.at("componentType") != kFloatComponents)
      throw std::invalid_argument("its " + name + " is stored as integers; export it without quantisation");
    if (accessor.at("type") != (name == "TANGENT" ? "VEC4" : name.starts_with("TEXCOORD_") ? "VEC2" : "VEC3"))
      throw std::runtime_error("its " + name + " has the wrong number of components");
  }
  const Tree& counted = primitive.contains("indices") ? primitive.at("indices") : attributes.at("POSITION");
  check_triangle_count(accessors.at(counted.get<size_t>()).at("count").get<uint64_t>() / 3);
}

void keep_geometry_of(Tree& primitive) {
  constexpr int kFirstModeWithFaces = 4;
  for (const char* key : {"material", "targets"}) primitive.erase(key);
  const auto drop_others = [](Tree& attributes) {
    std::erase_if(attributes.get_ref<Tree::object_t&>(), [](const auto& entry) {
      return !entry.first.starts_with("TEXCOORD_") && !contains({"POSITION", "NORMAL", "TANGENT"}, entry.first);
    });
  };
  drop_others(primitive.at("attributes"));
  const Tree::json_pointer draco("/extensions/KHR_draco_mesh_compression/attributes");
  if (primitive.contains(draco)) drop_others(primitive[draco]);
  if (primitive.value("mode", kFirstModeWithFaces) < kFirstModeWithFaces ||
      !primitive["attributes"].contains("POSITION"))
    primitive = nullptr;
}

// Each mesh is named after its number, to which Assimp adds that of the primitive if there are several.
void label_primitives(Tree& tree, SceneFiles& files) {
  const Tree materials = tree.value("materials", Tree::array());
  const Tree accessors = tree.value("accessors", Tree::array());
  size_t number = 0;
  for (Tree& mesh : tree["meshes"]) {
    Tree kept = Tree::array();
    std::vector<PieceLabel> labels;
    for (Tree& primitive : mesh.at("primitives")) {
      const Tree material =
          primitive.contains("material") ? materials.at(primitive["material"].get<size_t>()) : Tree::object();
      keep_geometry_of(primitive);
      if (primitive.is_null()) continue;
      check_primitive(primitive, accessors);
      kept.push_back(primitive);
      labels.push_back({{mesh.value("name", ""), material.value("name", "")},
                        material.value("normalTexture", Tree::object()).value("texCoord", size_t{0})});
    }
    const std::string key = std::to_string(number++);
    for (size_t k = 0; k < labels.size(); ++k)
      files.labels[labels.size() == 1 ? key : key + "-" + std::to_string(k)] = labels[k];
    mesh = {{"name", key}, {"primitives", kept}};
  }
}

void drop_all_but_geometry(Tree& tree) {
  for (const char* key :
       {"animations", "cameras", "extensions", "images", "materials", "samplers", "skins", "textures"})
    tree.erase(key);
  for (Tree& node : tree["nodes"]) {
    for (const char* key : {"camera", "extensions", "extras", "skin", "weights"}) node.erase(key);
  }
  std::erase_if(tree.get_ref<Tree::object_t&>(), [](const auto& entry) { return entry.second.is_null(); });
}

}  // namespace

SceneFiles prepare_gltf(const fs::path& path) try {
  const GltfFile file(path);
  Tree tree = file.tree();
  check_version_and_extensions(tree);
  SceneFiles files{"model.gltf"};
  label_primitives(tree, files);
  if (files.labels.empty()) throw std::runtime_error("it has no faces");
  load_buffers(tree, file, path, files);
  drop_all_but_geometry(tree);
  files.contents[files.main] = tree.dump();
  return files;
} catch (const Tree::exception& error) {
  const std::string cause = error.what();
  throw std::runtime_error("it is not valid glTF: " + cause.substr(cause.find("] ") + 2, 200));
}

std::vector<fs::path> buffers_of_gltf(const fs::path& path) {
  std::vector<fs::path> files;
  for (const Tree& buffer : GltfFile(path).tree().value("buffers", Tree::array())) {
    if (const std::optional<fs::path> side = file_of_buffer(buffer, path)) files.push_back(*side);
  }
  return files;
}

}  // namespace nb
