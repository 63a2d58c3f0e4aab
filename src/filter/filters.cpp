#include "filter/filters.h"

#include "filter/blur.h"
#include "filter/distance.h"
#include "filter/levels.h"
#include "filter/morphology.h"
#include "filter/occlusion.h"
#include "filter/separable.h"
#include "filter/smear.h"

namespace nb {

Plane make_filter(FieldGraph& graph, const FilterSpec& spec, const std::vector<Plane>& inputs) {
  const Plane value = inputs.at(0);
  switch (spec.kind) {
    case FilterKind::Raster: return value;
    case FilterKind::Blur: return blurred(graph, value, spec.lengths, spec.angle);
    case FilterKind::Curvature: return curvature_of(graph, value, spec.lengths[0]);

    case FilterKind::Occlusion: return occlusion_of(graph, value, spec.lengths[0]);

    case FilterKind::Distance: return distance_to(graph, value, spec.lengths[0]);
    case FilterKind::Grow: return grown(graph, value, spec.lengths[0]);
    case FilterKind::Shrink: return shrunk(graph, value, spec.lengths[0]);

    case FilterKind::Smear:
      if (spec.flow.empty()) return smeared_straight(graph, value, spec.lengths, spec.combine);
      return smeared_along(graph, value, {inputs.at(1), inputs.at(2), spec.lengths[0]}, spec.combine);
    case FilterKind::Levels: return levelled(graph, value);
    case FilterKind::Equalize: return equalized(graph, value);
  }
  throw BrokenInvariant("no filter of the kind " + spec.name());
}

Plane differenced(FieldGraph& graph, Plane input, const Orders& orders) {
  const std::array<std::vector<float>, 5> by_order = {
      {{}, {-0.5F, 0, 0.5F}, {1, -2, 1}, {-0.5F, 1, 0, -1, 0.5F}, {1, -4, 6, -4, 1}}};
  return convolved(graph, input, {by_order.at(orders[0]), by_order.at(orders[1]), by_order.at(orders[2])});
}

}  // namespace nb
