#include "settle/settle_mesh.h"

#include "domain/mesh_texels.h"
#include "mesh/frames.h"
#include "mesh/read_mesh.h"
#include "mesh/uv_layout.h"
#include "settle/settle.h"
#include "settle/udim.h"

namespace nb {
namespace {

// An option of the command outweighs a manifest's default, which outweighs a preset's key.
size_t weight_of(const Request& request, const std::string& option) {
  return request.stated.count(option) + request.demanded.count(option);
}

std::shared_ptr<const Mesh> load_mesh(const Request& request) {
  const bool is_uv_named = request.demanded.contains("uv");
  MeshFile file{.path = request.mesh,
                .place = request.place_of("mesh"),
                .uv_set = request.uv_set,
                .uv_place = request.place_of("uv"),
                .needs_uvs = request.view == View::None || request.projection == Projection::Uv || is_uv_named};
  if (!request.part.empty()) file.part = {request.part, request.place_of("part")};
  return std::make_shared<Mesh>(complete_frames(read_mesh(file), settle_device(request).threads));
}

// Centres the mesh in the box, and returns its own middle.
Point fit_to_box(const Request& request, const Mesh& mesh, SamplingSpec& sampling) {
  const double longest = mesh.bounds.longest_side();
  if (longest == 0) fail(request.place_of("mesh"), "all of the mesh lies at one point");
  sampling.scale = std::ranges::min(request.extent) / longest;

  Point pivot{};
  for (size_t axis = 0; axis < 3; ++axis) {
    sampling.origin[axis] = request.origin[axis] + request.extent[axis < request.extent.size() ? axis : 0] / 2;
    pivot[axis] = mesh.bounds.middle(axis);
  }
  return pivot;
}

void choose_udim_tiles(const Request& request, const Mesh& mesh, SamplingSpec& sampling) {
  const Place place = request.place_of("mesh");
  const bool has_tiles = wants_udim(request);
  if (has_tiles) sampling.udim_tiles = udim_tiles_of(mesh, place);
  if (has_tiles ? sampling.udim_tiles.empty() : areas_of(mesh).uv == 0)
    fail(place, "the mesh's UVs have no area", "unwrap it, or pick another UV set with --uv");
  sampling.faces = std::max<size_t>(sampling.udim_tiles.size(), 1);
}

}  // namespace

bool mesh_in_force(const Request& request) {
  if (request.view == View::Mesh && request.mesh.empty())
    fail(request.place_of("view"), "--view mesh has no mesh to show", "give --mesh FILE");
  if (request.view != View::None) return request.view == View::Mesh;
  return !request.mesh.empty() &&
         weight_of(request, "mesh") >= std::max(weight_of(request, "domain"), weight_of(request, "positions"));
}

void settle_mesh(const Job& job, SamplingSpec& sampling) {
  const Request& request = job.request;
  const bool is_fitted = !request.scale || weight_of(request, "extent") > weight_of(request, "scale");
  if (!is_fitted) request.refuse("extent", "--scale says how large the mesh is");
  MeshSetting setting{.mesh = job.loaded_mesh ? job.loaded_mesh : load_mesh(request),
                      .place = request.place_of("mesh"),
                      .padding = request.padding,
                      .lies_by_uv = request.projection == Projection::Uv,
                      .threads = settle_device(request).threads};

  sampling.origin = request.stated.contains("origin") ? request.origin : Point{};
  if (is_fitted) setting.pivot = fit_to_box(request, *setting.mesh, sampling);
  if (sampling.view == View::None) choose_udim_tiles(request, *setting.mesh, sampling);
  sampling.mesh = make_mesh_texels(setting, sampling);
}

}  // namespace nb
