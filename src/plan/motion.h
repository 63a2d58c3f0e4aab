// What each node does when the sample moves by one tile.
#pragma once

#include "plan/staircase.h"
#include "plan/tile.h"

namespace nb {

// A node that repeats has no shift.
struct Motion {
  Vector4 shift{};  // over one tile of each axis
  // The nodes that the shift comes from. A nudge adds multiples of these, so that what is stepwise stays so.
  Ids carriers{};
  Staircase staircase{};
};

// By more than rounding.
bool shifts_differ(double a, double b);
// Fails with "cannot tile: this <complaint> along x", or the like for a loop, unless the shifts agree.
void require_equal_shifts(const Vector4& a, const Vector4& b, const Place& place, const std::string& complaint);

class Motions {
 public:
  Motions(Graph& graph, const std::vector<TileAxis>& axes);

  // A node that was never followed counts as repeating.
  Motion& operator[](Id id) { return motions_[id]; }
  // Adds the node to the graph, and works its motion out from those of its arguments. Fails if it has no steady one.
  Id add_and_follow(const Node& node);
  // A remainder is its argument, less a step for each divisor.
  Staircase remainder_staircase(Id id, Id argument, double divisor);
  // The node that counts the stair's steps.
  Id carrier_of(const Stair& stair);
  Vector4 shift_of_carrier(Id carrier) { return carrier_shifts_[carrier]; }

 private:
  Motion motion_of(const Node& node);
  Motion result_motion(const Node& source, uint32_t number);
  Motion leaf_motion(uint32_t leaf_slot) const;
  Motion combined(const Motion& a, double factor, const Motion& b) const;
  void require_equal(const Vector4& a, const Vector4& b) const;

  Graph& graph_;
  const std::vector<TileAxis>& axes_;
  std::unordered_map<Id, Motion> motions_;
  std::unordered_map<Id, Vector4> carrier_shifts_;
};

}  // namespace nb
