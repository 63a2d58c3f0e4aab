// The camera is orthographic. In its space x runs right, y down and z away.
#include "render/view.h"

#include <algorithm>
#include <cmath>

#include "graph/leaves.h"
#include "render/lighting.h"
#include "render/seamless.h"

namespace nb {
namespace {

constexpr int kMarchSteps = 14;
constexpr int kRefinements = 4;
// No preset can give a map this name.
constexpr const char* kRelief = "(relief)";

// Where a ray meets the object, in the object's space.
struct Hit {
  Values point;
  Values normal;
  Value found;
};

Words maps_in_view(const Job& job) {
  const Words names = keys_of(job.preset->maps);
  Words shown;
  if (!job.request.map.empty() || contains(names, "color") || !(contains(names, "height") || contains(names, "normal")))
    shown.push_back(chosen_map(job));
  shown.resize(1);
  for (const char* name : {"height", "normal", "roughness", "metallic"}) shown.emplace_back(name);
  return shown;
}

Values albedo_of(Graph& graph, const TextureMap* map) {
  if (map == nullptr) return {0.62, 0.6, 0.56};
  Values color = values_in(graph, map->channels);
  color.resize(3, color.size() == 1 ? color[0] : Value(0.0));
  const auto [low, high] = range_of(map->type, map->range);
  for (Value& channel : color) channel = saturate((channel - low) / (high - low));
  return color;
}

Value first_channel(const Texture& texture, const std::string& name, double otherwise) {
  const TextureMap* const map = texture.find(name);
  return map != nullptr ? Value(*texture.graph, map->channels[0]) : Value(otherwise);
}

// The arguments of every normal() that the map uses.
Values heights_in(Graph& graph, const TextureMap* map) {
  Values heights;
  for (const Id id : map != nullptr ? graph.reachable(map->channels) : Ids{}) {
    if (graph[id].op == Op::Derivative && graph[id].direction() == Direction::Right)
      heights.emplace_back(graph, graph[id].args[0]);
  }
  return heights;
}

// A height map may have any scale, but what a normal map is made from is in the units of p.
Value height_of(const Texture& texture) {
  const Values heights = heights_in(*texture.graph, texture.find("normal"));
  return heights.size() == 1 ? heights[0] : first_channel(texture, "height", 0);
}

// The normal map with y down, unless there is none or it is normal() of one height, whose slope says all.
std::optional<Values> composed_normal(const Texture& texture, bool directx) {
  Graph& graph = *texture.graph;
  const TextureMap* const map = texture.find("normal");
  const Values heights = heights_in(graph, map);
  if (map == nullptr || map->channels.size() < 3 || (heights.empty() && map->type != MapType::Normal))
    return std::nullopt;
  if (std::ranges::all_of(map->channels, [&](Id id) { return graph.constant_of(id).has_value(); }) &&
      graph.constant_of(map->channels[0]) == 0.0 && graph.constant_of(map->channels[1]) == 0.0)
    return std::nullopt;
  if (heights.size() == 1 && ids_in(graph, normal_of_height(graph, heights[0], directx)) == map->channels)
    return std::nullopt;
  const Values normal = values_in(graph, map->channels);
  return Values{normal[0], directx ? normal[1] : -normal[1], normal[2]};
}

// Right and down, turned the shortest way from a surface that faces the camera to one with this normal.
std::array<Values, 2> tangents_of(const Values& n) {
  const Value bend = -1.0 / (1.0 - n[2]);
  return {Values{fma(n[0] * n[0], bend, 1.0), n[0] * n[1] * bend, n[0]},
          Values{n[0] * n[1] * bend, fma(n[1] * n[1], bend, 1.0), n[1]}};
}

Value depth_in_ball(const Values& screen, Value radius) {
  return sqrt(max(0.0, radius * radius - dot(screen, screen)));
}

Hit hit_ball(const Values& screen) {
  const Values point = {screen[0], screen[1], -depth_in_ball(screen, 1.0)};
  return {point, point, dot(screen, screen) <= 1.0};
}

// Steps through the shell between two radii, and then halves the step that crossed the surface.
Hit hit_displaced_ball(const Values& screen, Value inner, Value outer,
                       const std::function<Value(const Values&)>& radius) {
  const auto is_inside = [&](Value z) {
    return length({screen[0], screen[1], z}) <= radius(normalized({screen[0], screen[1], z}));
  };
  const Value start = -depth_in_ball(screen, outer);
  const Value meets_core = length(screen) < inner;
  const Value end = select(meets_core, -depth_in_ball(screen, inner), -start);
  Value stride = (end - start) / static_cast<double>(kMarchSteps);
  Value found = meets_core;
  Value z = end;
  for (int step = kMarchSteps - 1; step > 0; --step) {
    const Value trial = fma(stride, static_cast<double>(step), start);
    const Value inside = is_inside(trial);
    z = select(inside, trial, z);
    found = found | inside;
  }
  for (int round = 0; round < kRefinements; ++round) {
    stride = stride * 0.5;
    z = select(is_inside(z - stride), z - stride, z);
  }
  const Values point = normalized({screen[0], screen[1], z - stride * 0.5});
  return {point, point, found & (length(screen) < outer)};
}

// From the camera's space to the cube's, which shows its front, top and right.
Values to_cube(const Values& v) { return rotated(v, {-0.075, -0.09, 0.0}); }

Hit hit_cube(const Values& screen) {
  const Values start = to_cube({screen[0], screen[1], 0.0});
  const Values ray = to_cube({0.0, 0.0, 1.0});
  Value enter = -1e9;
  Value leave = 1e9;
  Values normal(3, 0.0);
  for (size_t axis = 0; axis < 3; ++axis) {
    const Value side = select(ray[axis] > 0.0, -1.0, 1.0);
    const Value near = (side * 0.5 - start[axis]) / ray[axis];
    for (size_t k = 0; k < 3; ++k) normal[k] = select(near > enter, k == axis ? side : Value(0.0), normal[k]);
    enter = max(enter, near);
    leave = min(leave, (side * -0.5 - start[axis]) / ray[axis]);
  }
  // A hair inside, so that a face never lies on the border between two cells.
  return {add_scaled(add_scaled(ray, enter, start), 0.9999, Values(3, 0.5)), normal, enter <= leave};
}

class Scene {
 public:
  Scene(Texture& texture, const Request& request)
      : texture_(texture),
        graph_(*texture.graph),
        geometry_(texture.geometry),
        request_(request),
        sheet_(surface_of(texture, request)) {}

  Values picture(const std::string& color_map) {
    const Value height =
        first_channel(texture_, kRelief, 0).constant() ? height_of(texture_) : first_channel(texture_, kRelief, 0);
    if (height.constant()) request_.refuse("displace", "the preset has no height map");
    const Hit hit = trace(height);

    Values material = albedo_of(graph_, texture_.find(color_map));
    material.push_back(first_channel(texture_, "roughness", 0.45));
    material.push_back(first_channel(texture_, "metallic", 0));
    material = at(hit.point, material);

    const std::optional<Values> mapped = composed_normal(texture_, request_.directx);
    Values normal = mapped ? bent_by_map(hit, *mapped) : bent_by_height(hit, height);
    if (geometry_.view == View::Cube)
      normal = {dot(normal, to_cube({1.0, 0.0, 0.0})), dot(normal, to_cube({0.0, 1.0, 0.0})),
                dot(normal, to_cube({0.0, 0.0, 1.0}))};
    Values color = lit({{material.begin(), material.begin() + 3}, material[3], material[4]}, normal);
    for (Value& channel : color) channel = select(hit.found, channel, backdrop(sheet_.uv));
    return color;
  }

 private:
  // From -reach to reach along the shorter side.
  Values screen(Value reach) const {
    const Value unit = 2.0 * reach / static_cast<double>(std::min(geometry_.size[0], geometry_.size[1]));
    return {(sheet_.uv[0] - 0.5) * (static_cast<double>(geometry_.size[0]) * unit),
            (sheet_.uv[1] - 0.5) * (static_cast<double>(geometry_.size[1]) * unit)};
  }

  Values at(const Values& point, const Values& values) const { return at(point, values, sheet_); }

  Values at(const Values& point, const Values& values, Surface surface) const {
    if (geometry_.view != View::Flat) surface.position = place_in_solid(geometry_, scaled(point, geometry_.extent[0]));
    return values_in(graph_, put_on(graph_, expand_derivatives(graph_, ids_in(graph_, values), surface), surface));
  }

  Values bent_by_height(const Hit& hit, Value height) const {
    const Values in_solid = at(hit.point, gradient(graph_, height));
    Values slope;
    for (const Point& axis : geometry_.axes) slope.push_back(dot(in_solid, {axis.begin(), axis.end()}));
    // A surface that really moves is tilted only by the slope along it.
    if (is_displaced_) slope = add_scaled(hit.normal, -dot(slope, hit.normal), slope);
    return normalized(add_scaled(slope, -1.0, hit.normal));
  }

  Values bent_by_map(const Hit& hit, const Values& map) const {
    const std::array<Values, 2> tangents = tangents_of(hit.normal);
    Surface surface = sheet_;
    for (size_t axis = 0; axis < 2; ++axis) surface.tangents[axis] = to_solid(geometry_, tangents[axis]);
    const Values local = at(hit.point, map, surface);
    return normalized(
        add_scaled(tangents[0], local[0], add_scaled(tangents[1], local[1], scaled(hit.normal, local[2]))));
  }

  Hit trace(Value height) {
    if (geometry_.view == View::Flat) return {{}, {0.0, 0.0, -1.0}, Value(0.0) < 1.0};
    if (geometry_.view == View::Cube) return hit_cube(screen(0.9));
    is_displaced_ = request_.displace && !height.constant();
    if (!is_displaced_) return hit_ball(screen(1.08));
    const auto radius = [&](const Values& direction) { return at(direction, {height})[0] / geometry_.extent[0] + 1.0; };
    const Ids seen = {radius(normalized(hit_ball(screen(1.0)).point)).id_in(graph_)};
    // The lattice misses the very peaks and pits.
    const auto bounds = [&](bool spans_frames) {
      const Values range = texture_.add_survey({Survey::Statistic::Range, seen, spans_frames});
      const Value margin = 0.15 * (range[1] - range[0]) + 1e-4;
      return Values{max(range[0] - margin, 0.0), range[1] + margin};
    };
    // The camera holds still through an animation.
    const Value reach = max(1.08, bounds(true)[1]);
    const Values shell = bounds(false);
    return hit_displaced_ball(screen(reach), shell[0], shell[1], radius);
  }

  Texture& texture_;
  Graph& graph_;
  const Geometry& geometry_;
  const Request& request_;
  Surface sheet_;
  bool is_displaced_ = false;
};

}  // namespace

Texture make_view(const Job& job) {
  for (const char* option : {"type", "range", "normals"}) job.request.refuse(option, "a view is a colour picture");
  const Words names = maps_in_view(job);
  Texture texture = compile_maps(job, names);
  // A cross-fade leaves two heights in the normal map, so the one that moves the surface is faded beside it.
  if (job.request.displace && job.request.tile_blend)
    texture.maps.push_back({kRelief, {height_of(texture).id_in(*texture.graph)}});
  make_seamless(texture, job.request);
  const Values picture = Scene(texture, job.request).picture(names[0]);
  texture.maps = {
      {view_name(job.request.view), ids_in(*texture.graph, picture), MapType::Color, {0, 1}, {}, {}, false}};
  return texture;
}

}  // namespace nb
