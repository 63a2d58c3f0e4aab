#include "mesh/fan.h"

#include <algorithm>

namespace nb {
namespace {

// An edge has one neighbour, or two if the faces are doubled. The bound keeps a heap of faces on one edge cheap.
constexpr int kNeighboursOfAnEdge = 4;

uint64_t edge_to(uint32_t far_fan, uint32_t corner) { return uint64_t{far_fan} << 32 | corner; }

}  // namespace

void FanGroups::find(const Fan& fan, const std::function<bool(uint32_t)>& is_sound,
                     const std::function<bool(uint32_t, uint32_t)>& agree) {
  // List the edges by their far ends. Neighbours run along their common edge in opposite directions.
  leaving_.clear();
  arriving_.clear();
  for (uint32_t corner = 0; corner < fan.size(); ++corner) {
    if (fan[corner].is_collapsed()) continue;
    leaving_.push_back(edge_to(fan[corner].next_fan, corner));
    arriving_.push_back(edge_to(fan[corner].previous_fan, corner));
  }
  std::sort(leaving_.begin(), leaving_.end());
  std::sort(arriving_.begin(), arriving_.end());

  // Spread each group over the edges.
  leaders_.assign(fan.size(), kNone);
  const auto cross_edge = [&](const Step& from, const std::vector<uint64_t>& edges, uint32_t far_fan) {
    auto edge = std::lower_bound(edges.begin(), edges.end(), edge_to(far_fan, 0));
    for (int tried = 0; tried < kNeighboursOfAnEdge && edge != edges.end() && *edge >> 32 == far_fan; ++tried) {
      const auto corner = static_cast<uint32_t>(*edge++);
      if (leaders_[corner] != kNone) continue;
      const bool sound = is_sound(corner);
      if (sound && !agree(from.last_sound, corner)) continue;
      leaders_[corner] = leaders_[from.corner];
      steps_.push_back({corner, sound ? corner : from.last_sound});
    }
  };
  for (uint32_t leader = 0; leader < fan.size(); ++leader) {
    if (leaders_[leader] != kNone || fan[leader].is_collapsed() || !is_sound(leader)) continue;
    leaders_[leader] = leader;
    steps_.push_back({leader, leader});
    while (!steps_.empty()) {
      const Step step = steps_.back();
      steps_.pop_back();
      cross_edge(step, arriving_, fan[step.corner].next_fan);
      cross_edge(step, leaving_, fan[step.corner].previous_fan);
    }
  }
}

}  // namespace nb
