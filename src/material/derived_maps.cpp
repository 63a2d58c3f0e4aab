#include "material/derived_maps.h"

#include "lang/filtered.h"
#include "material/relief.h"

namespace nb {
namespace {

// The deviation of curvature's blur, as a share of the preset's own extent.
constexpr double kCurvatureSigma = 0.004;
// With it, a right-angled ridge comes to 0.85.
constexpr double kCurvatureGain = 2;

// The filter takes the height's place, so that an error about it points into the preset.
Value filtered_height(Graph& graph, const SamplingSpec& flat, Value height, FilterKind kind, double length) {
  const Origin outer = graph.current;
  graph.current = {graph[height.id()].origin.place};
  const Value result = filtered(graph, flat_image(flat), {.kind = kind, .lengths = {length}}, {height})[0];
  graph.current = outer;
  return result;
}

// Times sigma, it measures how much the slope turns, whatever the units.
Value bounded_curvature(Graph& graph, const SamplingSpec& flat, Value height, double sigma) {
  if (height.constant()) return 0.0;
  const Value turn = filtered_height(graph, flat, height, FilterKind::Curvature, sigma) * (kCurvatureGain * sigma);
  return turn / sqrt(fma(turn, turn, 1.0));
}

}  // namespace

Value derived_occlusion(Graph& graph, const SamplingSpec& flat, Value height, double radius) {
  return height.constant() ? 1.0 : filtered_height(graph, flat, height, FilterKind::Occlusion, radius);
}

bool is_carved_on_mesh(const Material& defined, const MaterialSpec& spec, const SamplingSpec& sampling) {
  const Ids height = {height_of(defined).id_in(*defined.graph)};
  return sampling.domain == Domain::Mesh && projection_of(defined, height, spec, sampling) == Projection::Solid;
}

DerivedMap derive_map(const std::string& name, const Material& defined, const MaterialSpec& spec,
                      const SamplingSpec& sampling) {
  Graph& graph = *defined.graph;
  const auto packed = [&](Value occlusion) {
    return Term{
        {occlusion, defined.first_channel("roughness", kUsualRoughness), defined.first_channel("metallic", 0.0)}};
  };
  if (const Map* const own = defined.find("occlusion"); own != nullptr && name == "orm")
    return {packed({graph, own->channels[0]}), own->place};

  const Value height = height_of(defined);
  const Map* const relief = defined.find(defined.find("height") != nullptr || height.constant() ? "height" : "normal");
  if (relief == nullptr) {
    fail(spec.map_place, "there is no map " + quote(name) + ", and no height to derive it from",
         "give the preset a map called height, or a map called normal that is written as normal(h)");
  }

  if (name == "curvature") {
    const Value curvature = bounded_curvature(graph, defined.flat, height, kCurvatureSigma * spec.own_extent);
    return {{.parts = {curvature}, .is_signed = true}, relief->place};
  }
  if (name == "orm" && is_carved_on_mesh(defined, spec, sampling)) return {packed(1.0), relief->place};
  const Value occlusion = derived_occlusion(graph, defined.flat, height, kOcclusionRadius * spec.own_extent);
  return {name == "orm" ? packed(occlusion) : Term{{occlusion}}, relief->place};
}

}  // namespace nb
