#include "plan/noise_tables.h"

#include "base/limits.h"
#include "noise/family.h"
#include "noise/void_and_cluster.h"

namespace nb {
namespace {

// The spec with only what its table depends on; nothing when it needs no table.
std::optional<NoiseSpec> table_key(const NoiseSpec& spec) {
  const Family& family = family_of(spec);
  if (family.table == nullptr || (spec.hash == Hash::Integer && spec.gradients != Gradients::Sphere))
    return std::nullopt;
  NoiseSpec key = spec.underived();
  if (family.side == nullptr) key.periods = {};
  return key;
}

// The period that was asked for has been checked, so only a tile can have made the mask this large.
[[noreturn]] void fail_large_mask(const NoiseSpec& spec, const Place& place) {
  std::string sides;
  for (size_t axis = 0; axis < spec.dims; ++axis)
    sides += (axis > 0 ? "x" : "") + std::to_string(spec.periods[axis][axis]);
  fail(place,
       "cannot tile: this needs a blue noise mask of " + sides + ", which is over the limit of " +
           std::to_string(limits::kMaskCells) + " cells",
       "make the cells across the tile a multiple of 'period'");
}

}  // namespace

NoiseTables::NoiseTables(const Graph& graph, const Ids& ids) {
  // Count them all before any is made, so that too many are refused at once.
  size_t words = 0;
  for (const Id id : ids) {
    if (graph[id].op != Op::Noise) continue;
    const std::optional<NoiseSpec> key = table_key(with_table_sides(graph.spec(graph[id])));
    if (!key || !starts_.emplace(*key, 0).second) continue;
    if (key->family == "blue_noise" && table_words(*key) > limits::kMaskCells)
      fail_large_mask(*key, graph.place_of(id));
    words += family_of(*key).side != nullptr ? table_words(*key) : kHashTableWords;
    if (words > limits::kTableWords) fail_limit(graph.place_of(id), "the words in noise tables", limits::kTableWords);
  }

  // Lay them end to end.
  for (auto& [key, start] : starts_) {
    start = static_cast<uint32_t>(pool_.size());
    const Table table = family_of(key).table(key);
    pool_.insert(pool_.end(), table.begin(), table.end());
  }
}

uint32_t NoiseTables::start_of(const NoiseSpec& spec) const {
  const std::optional<NoiseSpec> key = table_key(spec);
  return key ? starts_.at(*key) : 0;
}

}  // namespace nb
