#include "base/text.h"
#include "base/version.h"
#include "image/gltf_module.h"
#include "image/module_entry.h"
#include "mesh/mesh.h"
#include "output/package.h"

namespace nb {
namespace {

// A .glb gives its length in 32 bits.
constexpr size_t kMostEmbeddedBytes = UINT32_MAX - (size_t{1} << 20U);

std::string percent_encoded(const std::string& name) {
  std::string uri;
  for (const char c : name) {
    const auto byte = static_cast<uint8_t>(c);
    if (byte < 0x80 && (is_letter(c) || is_digit(c) || c == '-' || c == '.' || c == '_')) {
      uri += c;
    } else {
      uri += {'%', "0123456789ABCDEF"[byte >> 4U], "0123456789ABCDEF"[byte & 15U]};
    }
  }
  return uri;
}

// The bitangent, which is the normal across the tangent, points up the image, as the normal map's green does.
void add_rectangle(GltfScene& scene, const std::array<double, 2>& extent) {
  for (const auto& [u, v] : {std::pair(0.0F, 1.0F), {1.0F, 1.0F}, {1.0F, 0.0F}, {0.0F, 0.0F}}) {
    const std::array position = {static_cast<float>((u - 0.5) * extent[0]), static_cast<float>((0.5 - v) * extent[1]),
                                 0.0F};
    scene.vertices.push_back({position, {0, 0, 1}, {1, 0, 0, 1}, {u, v}});
  }
  scene.corners = {0, 1, 2, 0, 2, 3};
}

// Turning v over leaves the handedness as it is: in glTF too, the bitangent points up the image.
void add_mesh(GltfScene& scene, const Mesh& mesh) {
  scene.vertices.reserve(mesh.vertices.size());
  for (const Vertex& vertex : mesh.vertices) {
    const auto& [x, y, z] = vertex.tangent;
    scene.vertices.push_back(
        {vertex.position, vertex.normal, {x, y, z, vertex.handedness}, {vertex.uv[0], 1 - vertex.uv[1]}});
  }
  scene.corners.reserve(3 * mesh.triangles.size());
  for (const Triangle& triangle : mesh.triangles)
    scene.corners.insert(scene.corners.end(), triangle.begin(), triangle.end());
}

}  // namespace

std::string gltf_file(const Package& package, const PackagedMaterial& material) {
  GltfScene scene{.name = printable(material.name),
                  .generator = std::string("noisebake ") + kVersion,
                  .wraps = material.wraps,
                  .has_opacity = material.has_opacity,
                  .alpha_cutoff = material.alpha_cutoff,
                  .is_binary = package.kind == Package::Kind::Glb};
  if (material.mesh != nullptr) {
    add_mesh(scene, *material.mesh);
  } else {
    add_rectangle(scene, material.extent);
  }

  for (const auto& [role, texture] : material.textures)
    scene.images[role] = {percent_encoded(texture.file_name), texture.bytes};
  if (scene.is_binary && scene.buffer_bytes() > kMostEmbeddedBytes)
    fail(package.place, ".glb cannot hold more than 4 GiB", "write a .gltf, whose textures lie beside it");

  std::string file;
  const auto write = reinterpret_cast<decltype(&noisebake_write_gltf)>(
      module_entry(kGltfModuleName, "noisebake_write_gltf", "TinyGLTF"));
  if (!write(scene, file)) fail_io("write", package.path, "TinyGLTF could not encode it");
  return file;
}

}  // namespace nb
