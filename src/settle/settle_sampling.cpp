#include "settle/settle.h"
#include "settle/settle_mesh.h"

#include <algorithm>
#include <cmath>

namespace nb {
namespace {

// Along each axis of the flat image that a surface reads.
constexpr double kLeastFlatSamples = 64;
constexpr double kMostFlatSamples = 4096;

// The width of a volume's picture unless one is given, and the samples across a box whose preset is no volume.
constexpr size_t kVolumePictureSide = 512;
constexpr size_t kUsualVolumeSide = 256;
constexpr size_t kMeshImageSide = 1024;

std::array<Point, 3> image_axes(CutPlane plane, const Point& degrees) {
  constexpr std::array<Size3, 3> kCuts = {Size3{0, 1, 2}, Size3{0, 2, 1}, Size3{1, 2, 0}};
  std::array<Point, 3> axes{};
  for (size_t axis = 0; axis < 3; ++axis) {
    Values unit(3, 0.0);
    unit[kCuts.at(static_cast<size_t>(plane))[axis]] = 1.0;
    unit = rotated(unit, {degrees[0] / 360, degrees[1] / 360, degrees[2] / 360});
    for (size_t k = 0; k < 3; ++k) {
      // Quarter turns must land exactly on an axis, to keep the grid kernel.
      const double component = unit[k].constant().value_or(0);
      axes[axis][k] = std::abs(component - std::round(component)) < 1e-9 ? std::round(component) + 0.0 : component;
    }
  }
  return axes;
}

bool has_mesh(const SamplingSpec& sampling) { return sampling.domain == Domain::Mesh || sampling.view == View::Mesh; }

void check_surface(const Request& request, const SamplingSpec& sampling) {
  if (sampling.is_volume)
    fail(request.place_of("size"), "a sphere, a mesh, a position map or a view needs a 2D size", "give --size WxH");
  if (sampling.is_box()) return;
  if (sampling.view == View::Volume) {
    request.refuse("projection", "--view volume shows the solid itself");
    if (request.tile_blend)
      fail(request.place_of("tile-blend"), "--view volume cannot show the fade of --tile-blend",
           "leave it out; --tile and --loop work without it");
  } else if (request.projection.value_or(Projection::Solid) == Projection::Solid || request.tile_blend) {
    request.refuse("tile",
                   "only a flat box can tile, or without --tile-blend the image of --projection triplanar or uv");
  }
  if (has_mesh(sampling)) {
    for (const char* option : {"plane", "sampling"}) request.refuse(option, "the mesh says where samples lie");
    return;
  }
  if (sampling.view != View::None) return request.refuse("sampling", "a view has no corners to reach");
  const bool is_map = sampling.domain == Domain::Positions;
  for (const char* option : {"extent", "plane"})
    request.refuse(option,
                   is_map ? "the position map says where samples lie" : "the sphere has radius 1; --rotate turns it");
  if (is_map) {
    for (const char* option : {"samples", "sampling"})
      request.refuse(option, "a position map holds one point for each texel");
  }
  if (sampling.domain == Domain::Cubemap && sampling.size[0] != sampling.size[1])
    fail(request.place_of("size"), "the faces of a cube map must be square", "give --size NxN");
}

std::shared_ptr<const PositionMap> positions_in_force(const Request& request) {
  const bool is_overruled = request.view != View::None || mesh_in_force(request) ||
                            (request.stated.contains("domain") && !request.stated.contains("positions"));
  if (request.positions.empty() || is_overruled) return nullptr;
  return load_position_map(
      {request.positions, request.place_of("positions"), {request.padding, request.demand("padding")}});
}

void choose_mesh(const Request& request, SamplingSpec& sampling) {
  if (!mesh_in_force(request)) {
    request.refuse("mesh", request.view != View::None ? "only --view mesh shows it" : "another surface is chosen");
    for (const char* option : {"part", "uv"}) request.refuse(option, "it needs --mesh");
    if (!sampling.positions) request.refuse("scale", "it needs --mesh or --positions; --extent sizes a box");
    return;
  }
  for (const char* option : {"domain", "positions"}) request.refuse(option, "the mesh says where samples lie");
  if (request.view == View::None) sampling.domain = Domain::Mesh;
  sampling.corners = false;
}

void choose_domain(const Request& request, SamplingSpec& sampling) {
  if (request.view != View::Ball) request.refuse("displace", "it needs --view ball");
  if (request.view != View::None) {
    for (const char* option : {"domain", "positions"}) request.refuse(option, "--view has a surface of its own");
    sampling.domain = Domain::Flat;
  }
  choose_mesh(request, sampling);
  if (has_mesh(sampling) || sampling.positions) sampling.scale = request.scale.value_or(1);
  if (sampling.domain == Domain::Mesh) return;
  sampling.faces = sampling.domain == Domain::Cubemap && !sampling.positions ? 6 : 1;
  if (!sampling.positions) return request.refuse("padding", "it is for a bake with --mesh or --positions");

  const Size3& size = sampling.positions->points->size;
  request.refuse("domain", "the position map says where samples lie");
  if (request.size != size)
    request.refuse("size",
                   "the position map sets the size, " + std::to_string(size[0]) + "x" + std::to_string(size[1]));
  sampling.domain = Domain::Positions;
  sampling.size = size;
  sampling.is_volume = sampling.corners = false;
}

// A surface that the user chose overrules the shape of the preset's box.
void choose_size(const Request& request, SamplingSpec& sampling) {
  const bool is_baked = sampling.domain == Domain::Mesh;
  const bool is_chosen = (is_baked && sampling.is_volume) || sampling.view != View::None ||
                         (sampling.domain != Domain::Flat && request.stated.contains(is_baked ? "mesh" : "domain"));
  if (!is_chosen || sampling.positions || (request.stated.contains("size") && request.has_shape)) return;
  if (sampling.view == View::Volume && !request.stated.contains("size")) sampling.size[0] = kVolumePictureSide;
  if (is_baked && !request.stated.contains("size")) sampling.size[0] = kMeshImageSide;
  const bool is_square = sampling.view != View::Flat && sampling.domain != Domain::Equirect;
  sampling.size = {sampling.size[0], sampling.size[is_square ? 0 : 1], 1};
  sampling.is_volume = false;
}

// A preset's box says nothing about where a sphere or a mesh lies.
void choose_box(const Request& request, SamplingSpec& sampling) {
  const bool has_box = sampling.domain == Domain::Flat && sampling.view != View::Ball;
  if (has_box || request.stated.contains("origin")) sampling.origin = request.origin;
  const std::vector<double> extent =
      has_box || request.stated.contains("extent") ? request.extent : std::vector<double>{1};
  for (size_t axis = 0; axis < 3; ++axis)
    sampling.extent[axis] =
        axis < extent.size() ? extent[axis] : extent[0] * sampling.intervals(axis) / sampling.intervals(0);
  sampling.axes =
      image_axes(sampling.domain == Domain::Flat && !has_mesh(sampling) ? request.plane : CutPlane::Xy, request.rotate);
}

// A preset's tiling is not meant for a box that is turned.
bool tile_holds(const Request& request) { return request.stated.contains("tile") || request.rotate == Point{}; }

void choose_tiling(const Request& request, SamplingSpec& sampling) {
  if (sampling.is_box() && tile_holds(request)) sampling.tile = request.tile;
  if (sampling.tile[2] && !sampling.is_volume && request.extent.size() < 3) {
    if (request.demanded.contains("tile"))
      fail(request.place_of("tile"), "a 2D image has no depth to tile along z",
           "give --size WxHxD, or --extent X,Y,Z for a slice of such a volume");
    sampling.tile[2] = false;
  }
  if (sampling.tile == std::array<bool, 3>{} && !request.loop)
    request.refuse("tile-blend", "it needs --tile or --loop");
}

void choose_time(const Request& request, SamplingSpec& sampling) {
  const auto weight = [&](const char* option) {
    return request.places.count(option) + request.stated.count(option) + request.demanded.count(option);
  };
  if (request.frames > 0 && weight("frames") == weight("time"))
    fail(request.place_of("time"), "'time' picks one frame, and 'frames' many", "give only one of them");
  sampling.is_animated = request.frames > 0 && weight("frames") > weight("time");
  sampling.frames = sampling.is_animated ? request.frames : 1;
  sampling.loop = request.loop;
  sampling.time = request.loop ? request.time - std::floor(request.time) : request.time;
}

Window window_of(const Request& request, const SamplingSpec& sampling) {
  const size_t for_view = sampling.view == View::Volume ? 1 : request.displace ? 2 : 3;
  const size_t count = sampling.domain == Domain::Positions                                 ? 1
                       : sampling.view != View::None && !request.stated.contains("samples") ? for_view
                                                                                            : request.samples;
  Window window{{}, sampling.size, {count, count, sampling.is_volume ? count : 1}, request.flip_y};
  if (!request.region) return window;
  for (size_t axis = 0; axis < (request.region->has_depth ? 3 : 2); ++axis) {
    window.start[axis] = request.region->start[axis];
    window.size[axis] = request.region->size[axis];
    if (window.start[axis] + window.size[axis] <= sampling.size[axis]) continue;
    fail(request.place_of("region"), "the region ends at " + std::to_string(window.start[axis] + window.size[axis]) +
                                         " along " + "xyz"[axis] + ", but the size is " +
                                         std::to_string(sampling.size[axis]));
  }
  return window;
}

// Samples about as far apart as the surface's.
Size3 flat_size(const SamplingSpec& surface, const Point& extent, Projection projection) {
  if (follows_own_uv(surface, projection)) return surface.size;
  // How much of the surface one copy of the image covers.
  Point span = extent;
  if (projection == Projection::Uv) {
    const double edge = surface.extent[0];
    span = surface.view == View::Ball ? Point{kTau * edge, kPi * edge} : Point{edge, edge};
  }
  const auto count = [&](size_t axis) {
    const double matched = std::round(span[axis] / surface_spacing(surface));
    return static_cast<size_t>(std::fmin(std::fmax(matched, kLeastFlatSamples), kMostFlatSamples));
  };
  return {count(0), count(1), 1};
}

// The preset's own flat image, since options that place the box place the surface instead. But the cube is the box.
SamplingSpec flat_for(const SamplingSpec& surface, const Job& job) {
  const Request& request = job.request;
  const Request& own = job.preset->request;
  const bool is_cube = surface.view == View::Cube;
  const Request& box = is_cube ? request : own;
  const double width = box.extent[0];
  const double height = box.extent.size() > 1
                            ? box.extent[1]
                            : width * static_cast<double>(own.size[1]) / static_cast<double>(own.size[0]);
  SamplingSpec flat{.origin = box.origin,
                    .extent = {width, height, width},
                    .axes = image_axes(request.plane, is_cube ? request.rotate : Point{}),
                    .loop = surface.loop,
                    .frames = surface.frames,
                    .is_animated = surface.is_animated,
                    .time = surface.time,
                    .size_place = surface.size_place};
  flat.size = flat.window.size = flat_size(surface, flat.extent, request.projection.value_or(Projection::Triplanar));
  if (!request.tile_blend && (!is_cube || tile_holds(request))) flat.tile = {request.tile[0], request.tile[1], false};
  return flat;
}

// The volume that a picture shows. --size is the picture's, so the box has the preset's own samples and proportions.
SamplingSpec volume_for(const SamplingSpec& picture, const Job& job) {
  const Request& own = job.preset->request;
  const Size3 usual = {kUsualVolumeSide, std::max<size_t>(kUsualVolumeSide * own.size[1] / own.size[0], 1),
                       kUsualVolumeSide};
  SamplingSpec volume{.size = own.is_volume ? own.size : usual,
                      .is_volume = true,
                      .corners = own.corners,
                      .size_place = picture.size_place};
  volume.window.size = volume.size;
  choose_box(job.request, volume);
  choose_tiling(job.request, volume);
  choose_time(job.request, volume);
  return volume;
}

}  // namespace

SamplingSpec settle_sampling(const Job& job) {
  const Request& request = job.request;
  SamplingSpec sampling{.domain = request.domain,
                        .view = request.view,
                        .size = request.size,
                        .is_volume = request.is_volume,
                        .corners = request.corners,
                        .positions = positions_in_force(request),
                        .cross_fades = request.tile_blend,
                        .size_place = request.place_of("size")};
  choose_domain(request, sampling);
  choose_size(request, sampling);
  if (sampling.domain != Domain::Flat || sampling.view != View::None) check_surface(request, sampling);
  choose_box(request, sampling);
  if (sampling.view != View::Volume) choose_tiling(request, sampling);
  choose_time(request, sampling);
  sampling.window = window_of(request, sampling);
  if (has_mesh(sampling)) settle_mesh(job, sampling);
  if (sampling.is_box()) {
    request.refuse("projection", "it is for a sphere, a mesh, a position map, or a view of a ball or a cube");
  } else {
    sampling.flat = std::make_shared<SamplingSpec>(sampling.view == View::Volume ? volume_for(sampling, job)
                                                                                 : flat_for(sampling, job));
  }
  return sampling;
}

}  // namespace nb
