#include "material/view.h"

#include <algorithm>

#include "graph/filter_sources.h"
#include "graph/leaves.h"
#include "material/derived_maps.h"
#include "material/filters.h"
#include "material/lighting.h"
#include "material/mesh_in_view.h"
#include "material/relief.h"
#include "material/view_shapes.h"

namespace nb {
namespace {

// No preset can give a map this name. It carries the height through fades and projections, after which the normal map
// no longer tells it.
constexpr const char* kHeight = "(height)";

// From the middle of the picture to its nearer edge, in the object's units.
constexpr double kBallReach = 1.08;
constexpr double kCubeReach = 0.9;

Values albedo_of(Graph& graph, const Map* map) {
  if (map == nullptr) return {0.62, 0.6, 0.56};
  Values color = values_in(graph, map->channels);
  color.resize(3, color.size() == 1 ? color[0] : Value(0.0));
  const auto [low, high] = range_of(map->type, map->range);
  for (Value& channel : color) channel = saturate((channel - low) / (high - low));
  return color;
}

// Occlusion looks beyond what is shown, where a height need not be defined. A close-up must not look too far.
Value occlusion_in_view(Graph& graph, const SamplingSpec& flat, Value height, const MaterialSpec& spec) {
  const double radius = std::min({kOcclusionRadius * spec.own_extent, flat.extent[0] / 4, flat.extent[1] / 4});
  return derived_occlusion(graph, flat, select(abs(height) < 1e30, height, 0.0), radius);
}

// What a view needs to know of the material as it was written.
struct Shown {
  Material material;
  bool is_projected = false;
  bool bends_by_map = false;  // else by the height
};

Shown prepared(Material material, const MaterialSpec& spec, const SamplingSpec& sampling) {
  Graph& graph = *material.graph;
  const bool is_projected = projection_of(material, material.channels(), spec, sampling) != Projection::Solid;
  const bool bends_by_map = sampling.cross_fades || composed_normal(material, spec.directx.value);
  for (Map& map : material.maps)
    map.holds_normal = map.holds_normal || (map.name == "normal" && map.channels.size() >= 3);

  const Value height = height_of(material);
  if (!height.constant()) {
    material.maps.push_back({kHeight, {height.id()}});
    if (material.find("occlusion") == nullptr && (is_projected || sampling.view == View::Flat))
      material.maps.push_back({"occlusion", {occlusion_in_view(graph, material.flat, height, spec).id_in(graph)}});
  }
  return {lay_out(material, spec, sampling), is_projected, bends_by_map};
}

class Scene {
 public:
  Scene(const Shown& shown, const MaterialSpec& spec, const SamplingSpec& sampling)
      : shown_(shown),
        material_(shown.material),
        spec_(spec),
        sampling_(sampling),
        graph_(*material_.graph),
        texture_{material_, sampling},
        sheet_(surface_of(graph_, sampling, texture_.fields)) {
    if (sampling.view == View::Mesh) mesh_.emplace(graph_, sampling, texture_.fields);
  }

  Texture picture() {
    // Find where each ray meets the object.
    const Value height = material_.first_channel(kHeight, 0.0);
    if (height.constant()) spec_.displace.demand.refuse("the preset has no height map");
    const Hit hit = trace(height);

    // Read the maps there.
    Values read = albedo_of(graph_, material_.find(spec_.maps[0]));
    read.push_back(material_.first_channel("roughness", kUsualRoughness));
    read.push_back(material_.first_channel("metallic", 0.0));
    read.push_back(material_.first_channel("occlusion", 1.0));
    read = at(hit, read);
    if (material_.find("occlusion") == nullptr && !height.constant() && !mesh_)
      read[5] = occlusion_in_picture(hit, height);
    const Finish finish{{read.begin(), read.begin() + 3}, read[3], read[4], read[5]};

    // Bend the normal, and turn it to the camera's space.
    const std::optional<Values> mapped =
        shown_.bends_by_map ? composed_normal(material_, spec_.directx.value) : std::nullopt;
    Values normal = mapped ? bent_by_map(hit, *mapped) : bent_by_height(hit, height);
    if (sampling_.view == View::Cube) {
      normal = {dot(normal, to_cube({1.0, 0.0, 0.0})), dot(normal, to_cube({0.0, 1.0, 0.0})),
                dot(normal, to_cube({0.0, 0.0, 1.0}))};
    }
    if (mesh_) normal = mesh_->to_camera(normal);

    // Light it.
    Values color = lit(finish, normal);
    for (Value& channel : color) channel = select(hit.found, channel, backdrop(sheet_.uv));
    texture_.maps = {{view_name(sampling_.view), ids_in(graph_, color), MapType::Color}};
    return texture_;
  }

 private:
  // How long a side of the picture is, when the shorter runs from -reach to reach.
  Value span(size_t axis, Value reach) const {
    const Value unit = 2.0 * reach / static_cast<double>(std::min(sampling_.size[0], sampling_.size[1]));
    return static_cast<double>(sampling_.size[axis]) * unit;
  }

  Values screen(Value reach) const {
    return {(sheet_.uv[0] - 0.5) * span(0, reach), (sheet_.uv[1] - 0.5) * span(1, reach)};
  }

  Values at(const Hit& hit, const Values& values) const { return at(hit, values, sheet_); }

  Values at(const Hit& hit, const Values& values, Surface surface) const {
    if (mesh_) return mesh_->read(values);
    const bool is_flat = sampling_.view == View::Flat;
    if (!is_flat) surface.position = place_in_solid(sampling_, scaled(hit.point, sampling_.extent[0]));
    surface.facing = to_solid(sampling_, hit.normal);
    const Ids expanded = expand_derivatives(graph_, ids_in(graph_, values), surface);
    return values_in(graph_, put_on(graph_, is_flat ? with_filter_samples(graph_, expanded) : expanded, surface));
  }

  // The picture's own samples, as a box about the object's middle, in the units of p.
  SamplingSpec picture_as_box(double reach) const {
    SamplingSpec box = sampling_;
    box.view = View::None;
    box.flat = nullptr;
    box.axes = {Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};
    for (size_t axis = 0; axis < 2; ++axis)
      box.extent[axis] = span(axis, reach * sampling_.extent[0]).constant().value_or(1);
    box.origin = {-box.extent[0] / 2, -box.extent[1] / 2, 0};
    return box;
  }

  // A solid has no flat image, so the height is filtered as the camera sees it on the object before any displacement.
  Value occlusion_in_picture(const Hit& hit, Value height) {
    const bool is_cube = sampling_.view == View::Cube;
    const Hit plain = is_cube ? hit_cube(screen(kCubeReach)) : hit_ball(screen(kBallReach));
    texture_.flat = picture_as_box(is_cube ? kCubeReach : kBallReach);

    // A filter cannot wait for the means of a fade, but they only lift the whole height.
    std::map<Id, Id> means;
    for (size_t k = 0; k < material_.measured_count(); ++k)
      means[leaf(graph_, Leaf::Measured, k).id()] = graph_.constant(0);
    const Value seen(graph_, graph_.substitute(ids_in(graph_, at(plain, {height})), means)[0]);
    const Ids field = {occlusion_in_view(graph_, texture_.flat, seen, spec_).id_in(graph_)};

    Surface surface = sheet_;
    surface.position = scaled(hit.point, sampling_.extent[0]);
    const Value open(graph_, (is_displaced_ ? put_on(graph_, field, surface) : with_filter_samples(graph_, field))[0]);
    // Where the surface turns away, the picture makes its relief look steeper than it is.
    const Value frontal = -dot(hit.normal, is_cube ? to_cube({0.0, 0.0, 1.0}) : Values{0.0, 0.0, 1.0});
    return lerp(1.0, open, sqrt(saturate(frontal)));
  }

  Values bent_by_height(const Hit& hit, Value height) const {
    const Values in_solid = at(hit, gradient(graph_, height));
    Values slope;
    for (const Point& axis : sampling_.axes) slope.push_back(dot(in_solid, as_values(axis)));
    // A surface that really moves, or has an image laid on it, is tilted only by the slope along it.
    if (is_displaced_ || shown_.is_projected || mesh_) slope = add_scaled(hit.normal, -dot(slope, hit.normal), slope);
    return normalized(add_scaled(slope, -1.0, hit.normal));
  }

  Values bent_by_map(const Hit& hit, const Values& map) const {
    const std::array<Values, 2> tangents = mesh_ ? mesh_->tangents() : tangents_of(hit.normal);
    Surface surface = sheet_;
    for (size_t axis = 0; axis < 2; ++axis) surface.tangents[axis] = to_solid(sampling_, tangents[axis]);
    const Values local = at(hit, map, surface);
    return normalized(
        add_scaled(tangents[0], local[0], add_scaled(tangents[1], local[1], scaled(hit.normal, local[2]))));
  }

  Hit trace(Value height) {
    if (mesh_) return mesh_->hit();
    if (sampling_.view == View::Flat) return {{}, {0.0, 0.0, -1.0}, Value(0.0) < 1.0};
    if (sampling_.view == View::Cube) return hit_cube(screen(kCubeReach));
    is_displaced_ = spec_.displace.value && !height.constant();
    if (!is_displaced_) return hit_ball(screen(kBallReach));
    const auto radius = [&](const Values& direction) {
      return at({direction, direction, {}}, {height})[0] / sampling_.extent[0] + 1.0;
    };
    const Ids seen = {radius(normalized(hit_ball(screen(1.0)).point)).id_in(graph_)};
    // The lattice misses the very peaks and pits.
    const auto bounds = [&](bool spans_frames) {
      const Values range = texture_.add_survey({Statistic::Range, seen, texture_.fields, spans_frames});
      const Value margin = 0.15 * (range[1] - range[0]) + 1e-4;
      return Values{max(range[0] - margin, 0.0), range[1] + margin};
    };
    // The camera holds still through an animation.
    const Value reach = max(kBallReach, bounds(true)[1]);
    const Values shell = bounds(false);
    return hit_displaced_ball(screen(reach), shell[0], shell[1], radius);
  }

  const Shown& shown_;
  const Material& material_;
  const MaterialSpec& spec_;
  const SamplingSpec& sampling_;
  Graph& graph_;
  Texture texture_;
  Surface sheet_;  // of the picture itself
  std::optional<MeshInView> mesh_;
  bool is_displaced_ = false;
};

}  // namespace

Texture make_view(const Material& material, const MaterialSpec& spec, const SamplingSpec& sampling) {
  const Shown shown = prepared(material, spec, sampling);
  Texture picture = Scene(shown, spec, sampling).picture();
  check_filters(picture);
  return picture;
}

}  // namespace nb
