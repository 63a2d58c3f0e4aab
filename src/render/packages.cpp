#include "render/packages.h"

#include <algorithm>

#include "domain/mesh_texels.h"

namespace nb {
namespace {

// The bake wraps UVs that lie outside the image, so a reader must too.
bool leaves_the_image(const Mesh& mesh, size_t axis) {
  return std::ranges::any_of(mesh.vertices,
                             [&](const Vertex& vertex) { return vertex.uv[axis] < 0 || vertex.uv[axis] > 1; });
}

}  // namespace

FileOpener EmbeddedFiles::opener_for(const Target& target) {
  OutputFile& file = files_.emplace_back(&bytes_[&target]);
  return [&file](const fs::path& /*path*/, bool seeks) -> OutputFile& {
    NB_ASSERT(!seeks);
    return file;
  };
}

std::optional<Displacement> displacement_of(const Render& render, const Outcome& outcome, const Target& height) {
  std::optional<double> scale = render.texture().height_scale;
  if (!scale || height.maps != Words{"height"} || height.layout.type != MapType::Data) return std::nullopt;
  if (const SamplingSpec& sampling = render.spec().sampling; sampling.domain == Domain::Mesh) {
    // Laid on by its UVs, the image has another size on each triangle.
    if (render.spec().material.projection == Projection::Uv) return std::nullopt;
    *scale /= sampling.scale;
  }
  const auto [low, high] = is_integer(height.layout.dtype) ? outcome.ranges.at(&height) : std::array<double, 2>{0, 1};
  return Displacement{low * *scale, (high - low) * *scale};
}

std::string package_contents(const Render& render, const Outcome& outcome, const Package& package,
                             const EmbeddedFiles& embedded) {
  const SamplingSpec& sampling = render.spec().sampling;
  PackagedMaterial material{.name = package.name, .alpha_cutoff = render.spec().output.alpha_cutoff.value};
  if (sampling.mesh) material.mesh = sampling.mesh->mesh.get();
  for (size_t axis = 0; axis < 2; ++axis) {
    material.wraps[axis] = material.mesh != nullptr ? leaves_the_image(*material.mesh, axis) : sampling.wraps(axis);
    material.extent[axis] = sampling.extent[axis] * static_cast<double>(sampling.window.size[axis]) /
                            static_cast<double>(sampling.size[axis]);
  }

  for (const auto& [role, number] : package.textures) {
    const Target& target = render.targets().at(number);
    material.textures[role] = target.is_embedded
                                  ? PackagedTexture{&target, "", embedded.bytes_of(target)}
                                  : PackagedTexture{&target, target.path(sampling, 0).filename().string()};
    if (role == "color") material.has_opacity = render.texture().find(target.maps[0])->has_opacity;
    if (role == "height") material.displacement = displacement_of(render, outcome, target);
  }
  return package.kind == Package::Kind::MaterialX ? materialx_file(material) : gltf_file(package, material);
}

}  // namespace nb
