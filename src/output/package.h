// The contents of a package: a glTF scene or a MaterialX document around a material's textures.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "output/target.h"

namespace nb {

struct Mesh;

struct PackagedTexture {
  const Target* target = nullptr;
  std::string file_name{};   // beside the package; empty for one that is embedded
  std::string_view bytes{};  // of one that is embedded
};

// Where the lowest level of the height map lies, and how far above that the highest does. In the units of p, or on a
// mesh in its own.
struct Displacement {
  double base = 0;
  double amplitude = 0;
};

struct PackagedMaterial {
  std::string name{};
  std::map<std::string, PackagedTexture> textures{};  // by role; there is always an orm
  std::array<double, 2> extent{};                     // of the image, in the units of p
  std::array<bool, 2> wraps{};                        // along u and v
  const Mesh* mesh = nullptr;                         // that the textures were baked on, if any
  bool has_opacity = false;
  std::optional<double> alpha_cutoff{};
  std::optional<Displacement> displacement{};
};

// The mesh, or else a rectangle that faces +z, with the material on it.
std::string gltf_file(const Package& package, const PackagedMaterial& material);

// Standard Surface, in MaterialX 1.38, which later versions upgrade as they read.
std::string materialx_file(const PackagedMaterial& material);

}  // namespace nb
