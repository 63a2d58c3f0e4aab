#include "material/view.h"

#include "graph/leaves.h"
#include "material/lighting.h"
#include "material/relief.h"
#include "material/view_shapes.h"

namespace nb {
namespace {

// No preset can give a map this name.
constexpr const char* kFadedHeight = "(height)";

Values albedo_of(Graph& graph, const Map* map) {
  if (map == nullptr) return {0.62, 0.6, 0.56};
  Values color = values_in(graph, map->channels);
  color.resize(3, color.size() == 1 ? color[0] : Value(0.0));
  const auto [low, high] = range_of(map->type, map->range);
  for (Value& channel : color) channel = saturate((channel - low) / (high - low));
  return color;
}

Value first_channel(const Material& material, const std::string& name, Value otherwise) {
  const Map* const map = material.find(name);
  return map != nullptr ? Value(*material.graph, map->channels[0]) : otherwise;
}

class Scene {
 public:
  Scene(const Material& material, const MaterialSpec& spec, const SamplingSpec& sampling)
      : material_(material),
        spec_(spec),
        sampling_(sampling),
        graph_(*material.graph),
        texture_{material, sampling},
        sheet_(surface_of(graph_, sampling, texture_.fields)) {}

  Texture picture() {
    // Find where each ray meets the object.
    const Value height = first_channel(material_, kFadedHeight, height_of(material_));
    if (height.constant()) spec_.displace.demand.refuse("the preset has no height map");
    const Hit hit = trace(height);

    // Read the maps there.
    Values read = albedo_of(graph_, material_.find(spec_.maps[0]));
    read.push_back(first_channel(material_, "roughness", 0.45));
    read.push_back(first_channel(material_, "metallic", 0.0));
    read = at(hit.point, read);
    const Finish finish{{read.begin(), read.begin() + 3}, read[3], read[4]};

    // Bend the normal, and turn it to the camera's space.
    const std::optional<Values> mapped = composed_normal(material_, spec_.directx.value);
    Values normal = mapped ? bent_by_map(hit, *mapped) : bent_by_height(hit, height);
    if (sampling_.view == View::Cube) {
      normal = {dot(normal, to_cube({1.0, 0.0, 0.0})), dot(normal, to_cube({0.0, 1.0, 0.0})),
                dot(normal, to_cube({0.0, 0.0, 1.0}))};
    }

    // Light it.
    Values color = lit(finish, normal);
    for (Value& channel : color) channel = select(hit.found, channel, backdrop(sheet_.uv));
    texture_.maps = {{view_name(sampling_.view), ids_in(graph_, color), MapType::Color}};
    return texture_;
  }

 private:
  // From -reach to reach along the shorter side.
  Values screen(Value reach) const {
    const Value unit = 2.0 * reach / static_cast<double>(std::min(sampling_.size[0], sampling_.size[1]));
    return {(sheet_.uv[0] - 0.5) * (static_cast<double>(sampling_.size[0]) * unit),
            (sheet_.uv[1] - 0.5) * (static_cast<double>(sampling_.size[1]) * unit)};
  }

  Values at(const Values& point, const Values& values) const { return at(point, values, sheet_); }

  Values at(const Values& point, const Values& values, Surface surface) const {
    if (sampling_.view != View::Flat) surface.position = place_in_solid(sampling_, scaled(point, sampling_.extent[0]));
    return values_in(graph_, put_on(graph_, expand_derivatives(graph_, ids_in(graph_, values), surface), surface));
  }

  Values bent_by_height(const Hit& hit, Value height) const {
    const Values in_solid = at(hit.point, gradient(graph_, height));
    Values slope;
    for (const Point& axis : sampling_.axes) slope.push_back(dot(in_solid, as_values(axis)));
    // A surface that really moves is tilted only by the slope along it.
    if (is_displaced_) slope = add_scaled(hit.normal, -dot(slope, hit.normal), slope);
    return normalized(add_scaled(slope, -1.0, hit.normal));
  }

  Values bent_by_map(const Hit& hit, const Values& map) const {
    const std::array<Values, 2> tangents = tangents_of(hit.normal);
    Surface surface = sheet_;
    for (size_t axis = 0; axis < 2; ++axis) surface.tangents[axis] = to_solid(sampling_, tangents[axis]);
    const Values local = at(hit.point, map, surface);
    return normalized(
        add_scaled(tangents[0], local[0], add_scaled(tangents[1], local[1], scaled(hit.normal, local[2]))));
  }

  Hit trace(Value height) {
    if (sampling_.view == View::Flat) return {{}, {0.0, 0.0, -1.0}, Value(0.0) < 1.0};
    if (sampling_.view == View::Cube) return hit_cube(screen(0.9));
    is_displaced_ = spec_.displace.value && !height.constant();
    if (!is_displaced_) return hit_ball(screen(1.08));
    const auto radius = [&](const Values& direction) { return at(direction, {height})[0] / sampling_.extent[0] + 1.0; };
    const Ids seen = {radius(normalized(hit_ball(screen(1.0)).point)).id_in(graph_)};
    // The lattice misses the very peaks and pits.
    const auto bounds = [&](bool spans_frames) {
      const Values range = texture_.add_survey({Statistic::Range, seen, texture_.fields, spans_frames});
      const Value margin = 0.15 * (range[1] - range[0]) + 1e-4;
      return Values{max(range[0] - margin, 0.0), range[1] + margin};
    };
    // The camera holds still through an animation.
    const Value reach = max(1.08, bounds(true)[1]);
    const Values shell = bounds(false);
    return hit_displaced_ball(screen(reach), shell[0], shell[1], radius);
  }

  const Material& material_;
  const MaterialSpec& spec_;
  const SamplingSpec& sampling_;
  Graph& graph_;
  Texture texture_;
  Surface sheet_;  // of the picture itself
  bool is_displaced_ = false;
};

}  // namespace

Texture make_view(const Material& material, const MaterialSpec& spec, const SamplingSpec& sampling) {
  // A cross-fade leaves two heights in the normal map, so the one that moves the surface is faded beside it.
  Material shown = material;
  if (spec.displace.value && sampling.cross_fades)
    shown.maps.push_back({kFadedHeight, {height_of(material).id_in(*material.graph)}});
  return Scene(make_seamless(shown, sampling), spec, sampling).picture();
}

}  // namespace nb
