#include "image/gltf_module.h"

#include <tiny_gltf.h>

#include <algorithm>
#include <cstddef>
#include <span>
#include <sstream>

namespace nb {
namespace {

constexpr size_t kUsualJsonBytes = 16384;

template <class Item>
int append(std::vector<Item>& items, Item item) {
  items.push_back(std::move(item));
  return static_cast<int>(items.size()) - 1;
}

class ModelBuilder {
 public:
  explicit ModelBuilder(const GltfScene& scene) : scene_(scene) {}

  tinygltf::Model build() {
    model_.asset.generator = scene_.generator;
    model_.buffers.emplace_back().data.reserve(scene_.buffer_bytes());

    tinygltf::Mesh mesh;
    mesh.name = scene_.name;
    mesh.primitives = {add_primitive()};
    tinygltf::Node node;
    node.name = scene_.name;
    node.mesh = append(model_.meshes, mesh);
    tinygltf::Scene root;
    root.nodes = {append(model_.nodes, node)};
    model_.defaultScene = append(model_.scenes, root);
    return std::move(model_);
  }

 private:
  // A view starts at a multiple of four bytes.
  int add_view(std::span<const std::byte> bytes, int target = 0, size_t stride = 0) {
    std::vector<unsigned char>& data = model_.buffers[0].data;
    data.resize((data.size() + 3) / 4 * 4);
    tinygltf::BufferView view;
    view.buffer = 0;
    view.byteOffset = data.size();
    view.byteLength = bytes.size();
    view.byteStride = stride;
    view.target = target;
    const auto* const first = reinterpret_cast<const unsigned char*>(bytes.data());
    data.insert(data.end(), first, first + bytes.size());
    return append(model_.bufferViews, view);
  }

  int add_accessor(int view, size_t offset, size_t count, int type, int component) {
    tinygltf::Accessor accessor;
    accessor.bufferView = view;
    accessor.byteOffset = offset;
    accessor.count = count;
    accessor.type = type;
    accessor.componentType = component;
    return append(model_.accessors, accessor);
  }

  tinygltf::Primitive add_primitive() {
    // The vertices, of which glTF wants the bounds.
    const int vertices =
        add_view(std::as_bytes(std::span(scene_.vertices)), TINYGLTF_TARGET_ARRAY_BUFFER, sizeof(GltfVertex));
    const auto floats = [&](size_t offset, int type) {
      return add_accessor(vertices, offset, scene_.vertices.size(), type, TINYGLTF_COMPONENT_TYPE_FLOAT);
    };
    tinygltf::Primitive primitive;
    primitive.attributes["POSITION"] = floats(offsetof(GltfVertex, position), TINYGLTF_TYPE_VEC3);
    for (size_t axis = 0; axis < 3; ++axis) {
      const auto [low, high] =
          std::ranges::minmax(scene_.vertices, {}, [&](const GltfVertex& vertex) { return vertex.position[axis]; });
      model_.accessors.back().minValues.push_back(low.position[axis]);
      model_.accessors.back().maxValues.push_back(high.position[axis]);
    }
    primitive.attributes["NORMAL"] = floats(offsetof(GltfVertex, normal), TINYGLTF_TYPE_VEC3);
    primitive.attributes["TANGENT"] = floats(offsetof(GltfVertex, tangent), TINYGLTF_TYPE_VEC4);
    primitive.attributes["TEXCOORD_0"] = floats(offsetof(GltfVertex, uv), TINYGLTF_TYPE_VEC2);

    // The triangles and their material.
    const int corners = add_view(std::as_bytes(std::span(scene_.corners)), TINYGLTF_TARGET_ELEMENT_ARRAY_BUFFER);
    primitive.indices =
        add_accessor(corners, 0, scene_.corners.size(), TINYGLTF_TYPE_SCALAR, TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT);
    primitive.mode = TINYGLTF_MODE_TRIANGLES;
    primitive.material = add_material();
    return primitive;
  }

  // -1 if the scene has no such image.
  int add_texture(const std::string& role, int sampler) {
    const auto found = scene_.images.find(role);
    if (found == scene_.images.end()) return -1;
    tinygltf::Image image;
    image.name = scene_.name + "_" + role;
    image.mimeType = "image/png";
    image.uri = found->second.uri;
    if (image.uri.empty()) image.bufferView = add_view(std::as_bytes(std::span(found->second.bytes)));
    tinygltf::Texture texture;
    texture.source = append(model_.images, image);
    texture.sampler = sampler;
    return append(model_.textures, texture);
  }

  int add_material() {
    tinygltf::Sampler filtering;
    filtering.magFilter = TINYGLTF_TEXTURE_FILTER_LINEAR;
    filtering.minFilter = TINYGLTF_TEXTURE_FILTER_LINEAR_MIPMAP_LINEAR;
    filtering.wrapS = scene_.wraps[0] ? TINYGLTF_TEXTURE_WRAP_REPEAT : TINYGLTF_TEXTURE_WRAP_CLAMP_TO_EDGE;
    filtering.wrapT = scene_.wraps[1] ? TINYGLTF_TEXTURE_WRAP_REPEAT : TINYGLTF_TEXTURE_WRAP_CLAMP_TO_EDGE;
    const int sampler = append(model_.samplers, filtering);

    // The factors for colour, roughness and metal are 1 unless they are set, but that for emission is 0.
    tinygltf::Material material;
    material.name = scene_.name;
    material.pbrMetallicRoughness.baseColorTexture.index = add_texture("color", sampler);
    material.normalTexture.index = add_texture("normal", sampler);
    material.occlusionTexture.index = add_texture("orm", sampler);
    material.pbrMetallicRoughness.metallicRoughnessTexture.index = material.occlusionTexture.index;
    material.emissiveTexture.index = add_texture("emission", sampler);
    material.emissiveFactor.assign(3, material.emissiveTexture.index >= 0 ? 1 : 0);
    if (scene_.has_opacity) {
      material.alphaMode = scene_.alpha_cutoff ? "MASK" : "BLEND";
      material.alphaCutoff = scene_.alpha_cutoff.value_or(material.alphaCutoff);
    }
    return append(model_.materials, material);
  }

  const GltfScene& scene_;
  tinygltf::Model model_;
};

}  // namespace
}  // namespace nb

extern "C" __attribute__((visibility("default"))) bool noisebake_write_gltf(const nb::GltfScene& scene,
                                                                            std::string& file) {
  const tinygltf::Model model = nb::ModelBuilder(scene).build();
  tinygltf::TinyGLTF writer;
  writer.SetImageWriter(nullptr, nullptr);  // the images are encoded already
  // A stream that doubled as it grew would hold a large mesh three times over.
  file.clear();
  if (scene.is_binary) file.reserve(scene.buffer_bytes() + nb::kUsualJsonBytes);
  std::ostringstream stream(std::move(file));
  const bool is_written = writer.WriteGltfSceneToStream(&model, stream, true, scene.is_binary);
  file = std::move(stream).str();
  return is_written;
}
