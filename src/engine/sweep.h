// Runs a plan over every band of its window, on all threads, and hands the bands to their readers.
#pragma once

#include <functional>

#include "engine/block_pool.h"
#include "engine/pass.h"
#include "plan/backend.h"

namespace nb {

struct RenderedBand {
  size_t frame = 0;
  size_t face = 0;
  Band band{};                        // a whole number of strips
  std::vector<BandOutput> outputs{};  // one for each encoding
  std::vector<Block> blocks{};        // the memory of each, which a reader may keep
  size_t thread = 0;
};

// The thread that rendered a band calls these three in turn.
class BandReader {
 public:
  virtual ~BandReader() = default;
  // Bands come in any order, and several at once.
  virtual void prepare(const RenderedBand& /*rendered*/) {}
  // Bands come in order, and one at a time, so other threads may be waiting.
  virtual void deliver(const RenderedBand& /*rendered*/) {}
  // In any order again, for work that the delivery made possible.
  virtual void follow_up(const RenderedBand& /*rendered*/) {}
};

class FilterFields;

struct Sweep {
  const PlanPass& pass;
  Backend& backend;
  int threads = 1;
  std::function<std::vector<double>(double time)> measured_at;  // gives the Measured leaves
  FilterFields* filters = nullptr;                              // for a plan that reads any
};

// Depends on the width alone, so that files do not depend on who made them.
size_t strip_rows(size_t width);

// Returns the seconds that deliveries took.
double run_sweep(const Sweep& sweep, const std::vector<BandReader*>& readers);

}  // namespace nb
