// The corners of the triangles that meet at one vertex, and their groups.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "mesh/mesh.h"

namespace nb {

struct FanCorner {
  Vertex vertex{};               // a copy, which is given its normal or its tangent
  const Vertex* next = nullptr;  // the triangle's other corners, anticlockwise
  const Vertex* previous = nullptr;
  uint32_t next_fan = 0;
  uint32_t previous_fan = 0;

  // Two corners of the triangle lie at one point.
  bool is_collapsed() const {
    return vertex.position == next->position || vertex.position == previous->position ||
           next->position == previous->position;
  }
};

using Fan = std::vector<FanCorner>;  // in the order of the triangles

// Sorts a fan's corners into groups that hang together by shared edges. It keeps its memory from fan to fan.
class FanGroups {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  // Only corners that are sound start a group, and `agree` says whether two of them may share one. Any other joins
  // the first group that reaches it and lets it pass, unless it is collapsed: then it has no edges and no group.
  void find(const Fan& fan, const std::function<bool(uint32_t)>& is_sound,
            const std::function<bool(uint32_t, uint32_t)>& agree);

  // The first sound corner of this corner's group, or kNone.
  uint32_t leader_of(size_t corner) const { return leaders_[corner]; }

 private:
  struct Step {
    uint32_t corner;
    uint32_t last_sound;
  };

  std::vector<uint32_t> leaders_;
  std::vector<uint64_t> leaving_;  // the fan at an edge's far end in the high half, and the corner in the low
  std::vector<uint64_t> arriving_;
  std::vector<Step> steps_;
};

}  // namespace nb
