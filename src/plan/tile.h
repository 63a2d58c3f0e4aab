// Seamless by construction: follows what each node does when the sample moves by one tile, and nudges the arguments
// of noises and periodic functions until they absorb the move. A tile is one repeat of a seamless texture.
// motion.h does the following, whole_shifts.h picks the shifts, and nudger.h changes the arguments.
#pragma once

#include "graph/value.h"
#include "plan/whole_shifts.h"

namespace nb {

struct TileAxis {
  size_t axis = 0;                           // 0 to 2, or kTimeAxis
  std::map<uint32_t, double> leaf_shifts{};  // by slot
  Value carrier{};                           // grows by 1 over this axis's tile, and not along the others
};

struct Nudge {
  Place place;
  size_t axis = 0;
  double from = 0;  // cells or periods per tile
  double to = 0;
  double change = 0;                      // as a share
  std::optional<Message> step_warning{};  // when it visibly moved the offset of a step
};

// Fails, pointing at the cause, when a root cannot be made to repeat. `others` are not tiled, but share in
// deciding nudges.
Ids tile(Graph& graph, const Ids& roots, const Ids& others, const std::vector<TileAxis>& axes,
         std::vector<Nudge>& nudges);

inline std::string tile_axis_name(size_t axis) { return {"xyzt"[axis]}; }

}  // namespace nb
