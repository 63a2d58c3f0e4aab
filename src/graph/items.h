// The head of a loop over scattered items. Items(point..., round) stands for each item whose centre is nearer to the
// point than the radius, one in each round. Its Results describe that item.
//
// Items come cell by cell, x fastest, and within a cell by their numbers; or else in the order of their ids.
#pragma once

#include <cmath>
#include "graph/loop.h"

namespace nb {

// An Items node keeps these in a NoiseSpec, so that it is seeded and tiled as a noise is.
struct Scattering {
  size_t dims = 2;
  double jitter = 1;
  double radius = 1;
  uint32_t count = 1;  // in each cell
  bool by_id = false;  // whether the items come in the order of their ids

  static Scattering of(const NoiseSpec& spec) {
    return {spec.dims, spec.numbers[0], spec.numbers[1], static_cast<uint32_t>(spec.numbers[2]), spec.alternate};
  }
  NoiseSpec as_spec(uint64_t seed) const {
    return {
        .family = "scatter", .dims = dims, .alternate = by_id, .numbers = {jitter, radius, 1.0 * count}, .seed = seed};
  }
  // How many cells along an axis can hold an item in reach of a point.
  uint32_t side() const { return static_cast<uint32_t>(std::ceil(2 * radius)) + 1; }
  uint32_t candidates() const { return side() * side() * (dims == 3 ? side() : 1) * count; }
};

// The numbers of the Results. The offset is the point less the centre. It and the centre take three each.
constexpr uint32_t kItemOffset = 0;
constexpr uint32_t kItemCentre = 3;
constexpr uint32_t kItemId = 6;

inline Value item_result(Value items, size_t number) {
  return make_node(*items.graph(), Op::Result, Type::Float, ResultNumber{static_cast<uint32_t>(number)}, {items});
}

inline bool is_item_result(const Graph& graph, const Node& node) {
  return node.op == Op::Result && graph[node.args[0]].op == Op::Items;
}

}  // namespace nb
