#include "plan/cell_motion.h"

#include "noise/cell_pattern.h"

namespace nb {

void require_closing_bond(const NoiseSpec& spec, const LatticeShifts& shifts, const Place& place) {
  if (spec.bond != Bond::Drifting) return;
  const std::string longest = std::to_string(kLongestBond);
  for (size_t axis = 0; axis < 4; ++axis) {
    if (shifts.by_axis[axis][1] == 0) continue;
    fail(place,
         (axis == kTimeAxis ? "cannot loop" : "cannot tile along " + tile_axis_name(axis)) +
             ": with this 'offset', the bricks do not line up again within " + longest + " rows",
         "use a fraction with a denominator up to " + longest + ", such as 1/3 or 2/5");
  }
}

Id add_center(Graph& graph, Motions& motions, Node node, const LatticeShifts& shifts) {
  // Where the lattice is turned, a nudge of one component needs the others too.
  NoiseSpec spec = graph.spec(node);
  const size_t own = spec.component;
  Ids components;
  for (spec.component = 0; spec.component < spec.dims; ++spec.component) {
    node.attribute = graph.intern(spec);
    components.push_back(graph.add(node));
  }

  // Each is its own first carrier.
  for (size_t k = 0; k < components.size(); ++k) {
    const Vector4 shift = shifts.of_coordinate(k);
    if (norm(shift) == 0) continue;
    Ids carriers = components;
    std::swap(carriers[0], carriers[k]);
    motions[components[k]] = {shift, carriers, {.slope = shift}};
  }
  return components[own];
}

}  // namespace nb
