// Gathers the look-up tables of a graph's noises into one pool.
#pragma once

#include "graph/evaluate.h"

namespace nb {

class NoiseTables {
 public:
  // For the Noise nodes among `ids`. Noises that need the same table share it.
  NoiseTables(const Graph& graph, const Ids& ids);

  // Where the table of one of those noises starts in the pool; 0 when it has none. The spec has its table's sides.
  uint32_t start_of(const NoiseSpec& spec) const;
  size_t words() const { return pool_.size(); }
  Pool take_pool() { return std::move(pool_); }

 private:
  std::map<NoiseSpec, uint32_t> starts_;
  Pool pool_;
};

}  // namespace nb
