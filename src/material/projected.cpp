#include "material/projected.h"

#include <algorithm>

#include "graph/leaves.h"
#include "plan/opacity.h"

namespace nb {
namespace {

// Keeps the slope of a normal that lies on its side finite.
constexpr double kLeastUpright = 1e-4;

// Each gradient and normal gets the value that it has in the flat image. What is taken over a sample's step is left for
// the surface to work out, so that an edge is as soft as the surface's samples need.
Ids with_flat_slopes(Graph& graph, const Ids& roots, const SamplingSpec& flat) {
  Ids slopes = graph.reachable(roots);
  std::erase_if(slopes,
                [&](Id id) { return graph[id].op != Op::Derivative || graph[id].direction() > Direction::Down; });
  InputFields none;
  const Ids expanded = expand_derivatives(graph, slopes, surface_of(graph, flat, none));
  std::map<Id, Id> replacements;
  for (size_t k = 0; k < slopes.size(); ++k) replacements[slopes[k]] = expanded[k];
  return graph.substitute(roots, replacements);
}

class Projector {
 public:
  Projector(Graph& graph, const SamplingSpec& sampling, Projection projection, bool directx)
      : graph_(graph),
        flat_(*sampling.flat),
        sides_(sides_of(graph, sampling, projection)),
        follows_own_uv_(follows_own_uv(sampling, projection)),
        directx_(directx) {}

  Ids laid_on(const Map& map) const {
    const Ids flat = with_flat_slopes(graph_, map.channels, flat_);
    if (follows_own_uv_) return ids_in(graph_, read_at(sides_[0], flat));

    std::vector<Values> readings;
    readings.reserve(sides_.size());
    for (const Side& side : sides_) readings.push_back(read_at(side, flat));
    if (map.holds_normal) return ids_in(graph_, blended_normal(readings));
    const bool is_weighted = map.has_opacity && !graph_.constant_of(flat.back()) && sides_.size() > 1;
    return ids_in(graph_, is_weighted ? blended_by_opacity(readings) : blended(readings));
  }

 private:
  Values read_at(const Side& side, const Ids& channels) const {
    Surface there = surface_through(flat_, place_in_solid(flat_, {side.place[0], side.place[1], 0.0}));
    there.facing = facing_leaves(graph_);
    if (follows_own_uv_) {
      there.uv = leaves(graph_, Leaf::Uv);
      there.index = leaves(graph_, Leaf::Index);
    }
    return values_in(graph_, put_on(graph_, channels, there));
  }

  // A side that does not show adds nothing, even where it is NaN. What is the same on every side stays exact.
  Values blended(const std::vector<Values>& readings) const {
    Values sums = readings[0];
    for (size_t k = 0; k < sums.size(); ++k) {
      const auto is_same = [&](const Values& other) { return other[k].id_in(graph_) == sums[k].id_in(graph_); };
      if (std::ranges::all_of(readings, is_same)) continue;
      sums[k] = 0.0;
      for (size_t side = 0; side < sides_.size(); ++side) {
        const Value weight = sides_[side].weight;
        sums[k] = fma(select(weight > 0.0, readings[side][k], 0.0), weight, sums[k]);
      }
    }
    return sums;
  }

  Values blended_by_opacity(std::vector<Values> readings) const {
    const size_t alpha = readings[0].size() - 1;
    for (Values& color : readings) {
      color.push_back(opacity_weight(color[alpha]));
      for (size_t k = 0; k < alpha; ++k) color[k] = color[k] * color.back();
    }
    Values color = blended(readings);
    for (size_t k = 0; k < alpha; ++k) color[k] = color[k] / color.back();
    color.pop_back();
    return color;
  }

  // Each side's normal is a slope in the flat image. The chain rule turns it into one along the surface's own tangents.
  Values blended_normal(std::vector<Values> readings) const {
    const double green = directx_ ? -1 : 1;
    for (size_t side = 0; side < sides_.size(); ++side) {
      Values& normal = readings[side];
      const Values slope = scaled({-normal[0], normal[1] * green}, 1.0 / max(kLeastUpright, normal[2]));
      const Values& place = sides_[side].place;
      const auto toward = [&](Direction direction) {
        return dot(slope, {derivative(graph_, place[0], direction), derivative(graph_, place[1], direction)});
      };
      normal[0] = -toward(Direction::Right);
      normal[1] = toward(Direction::Down) * green;
      normal[2] = 1.0;
    }
    Values normal = blended(readings);
    std::ranges::copy(normalized({normal.begin(), normal.begin() + 3}), normal.begin());
    return normal;
  }

  Graph& graph_;
  const SamplingSpec& flat_;
  std::vector<Side> sides_;
  bool follows_own_uv_;
  bool directx_;
};

}  // namespace

Material projected(const Material& material, const SamplingSpec& sampling, Projection projection, bool directx) {
  const Projector projector(*material.graph, sampling, projection, directx);
  Material result = material;
  for (Map& map : result.maps) map.channels = projector.laid_on(map);
  return result;
}

}  // namespace nb
