// A blue noise mask: each cell holds its rank in a void-and-cluster order, as a fraction of all the cells.
#include <mutex>

#include "base/limits.h"
#include "noise/family.h"
#include "noise/void_and_cluster.h"

namespace nb {
namespace {

Table ranked_mask(const MaskShape& shape, uint64_t seed) {
  const std::vector<uint32_t> order = void_and_cluster_order(shape, seed);
  Table mask(order.size());
  for (size_t rank = 0; rank < order.size(); ++rank)
    mask[order[rank]] = table_word((static_cast<double>(rank) + 0.5) / static_cast<double>(order.size()));
  return mask;
}

// Every plan of a render asks for its tables, and a mask takes too long to make twice.
Table remembered_mask(const NoiseSpec& spec) {
  static std::mutex mutex;
  static std::map<std::tuple<size_t, std::array<size_t, 3>, uint64_t>, Table> masks;
  static size_t words = 0;
  MaskShape shape{spec.dims};
  for (size_t axis = 0; axis < spec.dims; ++axis) shape.sides[axis] = static_cast<size_t>(spec.periods[axis][axis]);
  const std::tuple key(shape.dims, shape.sides, spec.seed);

  const std::lock_guard lock(mutex);
  if (const auto known = masks.find(key); known != masks.end()) return known->second;
  // A long bake must not keep the masks of all its seeds.
  if (words + shape.cells() > limits::kTableWords) {
    masks.clear();
    words = 0;
  }
  words += shape.cells();
  return masks.emplace(key, ranked_mask(shape, spec.seed)).first->second;
}

Values mask_value(const Site& site) { return site.partials(table_entry(site, site.own_cell())); }

}  // namespace

Family blue_noise_family() {
  return {.evaluate = mask_value, .table = remembered_mask, .side = [](size_t) { return kUsualMaskSide; }};
}

}  // namespace nb
