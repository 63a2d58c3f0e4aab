#include "settle/settle_package.h"

#include <algorithm>
#include "image/output_file.h"

namespace nb {
namespace {

// In the order of Package::Kind.
const Words kPackageExtensions = {"glb", "gltf", "mtlx"};

std::string dotted_extension(Package::Kind kind) { return "." + kPackageExtensions.at(static_cast<size_t>(kind)); }

void check_mesh_package(const Request& request, const SamplingSpec& sampling, const Place& place,
                        const std::string& name) {
  if (!sampling.udim_tiles.empty())
    fail(place, name + " has one texture for each map, and cannot hold UDIM tiles",
         "leave out {udim}, or write the tiles as images: --engine gltf -o '{map}.{udim}.png'");
  if (sampling.window.size != sampling.size)
    fail(request.place_of("region"), "the textures of a " + name + " must cover all of the mesh's UVs",
         "leave out --region; --part picks one object");
}

}  // namespace

std::optional<Package::Kind> package_kind(const Request& request, const Text& file) {
  const std::string named = request.format.empty() ? fs::path("x" + file.value).extension().string() : request.format;
  const auto found = std::ranges::find(kPackageExtensions, lowercase(named.substr(named.starts_with('.') ? 1 : 0)));
  if (found == kPackageExtensions.end()) return std::nullopt;
  return static_cast<Package::Kind>(found - kPackageExtensions.begin());
}

void check_package(const Job& job, const SamplingSpec& sampling, const Output& output, const Pattern& pattern,
                   Package::Kind kind) {
  const Request& request = job.request;
  const Place& place = output.file.place;
  const std::string name = dotted_extension(kind);
  if (output.map || pattern.uses("map"))
    fail(output.map ? output.map->place : place, name + " holds a whole material, and not one map",
         "put it before any --map, and leave out {map}");
  for (const char* series : {"frame", "face", "z"}) {
    if (pattern.uses(series))
      fail(place, name + " cannot be a series of files", std::string("leave out {") + series + "}");
  }
  if (sampling.domain == Domain::Mesh) check_mesh_package(request, sampling, place, name);
  if (sampling.view == View::Mesh)
    fail(place, name + " holds a material, but --view mesh makes a picture", "leave out --view");
  if (sampling.is_animated) fail(place, name + " cannot hold an animation", "pick one frame with --time");
  const bool is_flat_or_mesh = sampling.domain == Domain::Flat || sampling.domain == Domain::Mesh;
  if (sampling.is_volume || !is_flat_or_mesh || sampling.view != View::None)
    fail(place, name + " holds flat textures, and not a volume, a sphere, a position map or a view",
         "--engine gltf writes the same maps as images");
  if (request.flip_y) fail(request.place_of("flip-y"), "the textures of a " + name + " must have their top row first");
  if (kind != Package::Kind::Glb && is_stream(output.file.value == "-" ? "-" : request.folder / output.file.value))
    fail(place, name + " names textures that lie beside it, so it must be a file", ".glb holds them within");
}

Text texture_name(const Text& file, Package::Kind kind) {
  const std::string extension = dotted_extension(kind);
  const size_t stem = file.value.size() - (lowercase(file.value).ends_with(extension) ? extension.size() : 0);
  return {file.value.substr(0, stem) + "_{map}.png", file.place};
}

}  // namespace nb
