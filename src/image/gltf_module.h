// The module that writes glTF, through TinyGLTF. It is loaded only when a .glb or a .gltf is asked for.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nb {

inline constexpr const char* kGltfModuleName = "noisebake-gltf.so";

// In glTF's axes: y is up, and v runs down the image.
struct GltfVertex {
  std::array<float, 3> position{};
  std::array<float, 3> normal{};
  std::array<float, 4> tangent{};
  std::array<float, 2> uv{};
};

// A PNG, either beside the file or within it.
struct GltfImage {
  std::string uri{};
  std::string_view bytes{};
};

// One mesh with one material.
struct GltfScene {
  std::string name{};
  std::string generator{};
  std::vector<GltfVertex> vertices{};
  std::vector<uint32_t> corners{};            // three for each triangle
  std::map<std::string, GltfImage> images{};  // color, normal, orm and emission, as far as there are any
  std::array<bool, 2> wraps{};
  bool has_opacity = false;
  std::optional<double> alpha_cutoff{};
  bool is_binary = false;

  // Of the geometry and the embedded images, with room to align each.
  size_t buffer_bytes() const {
    size_t bytes = vertices.size() * sizeof(GltfVertex) + corners.size() * sizeof(uint32_t);
    for (const auto& [role, image] : images) bytes += image.bytes.size() + 3;
    return bytes;
  }
};

}  // namespace nb

// Fills the string with the whole file.
extern "C" bool noisebake_write_gltf(const nb::GltfScene& scene, std::string& file);
