// Gathers a reduction from the bands that go by.
#pragma once

#include <limits>

#include "engine/sweep.h"

namespace nb {

class Tally : public BandReader {
 public:
  Tally(const Reduction& reduction, int threads);

  void prepare(const RenderedBand& rendered) override;
  void deliver(const RenderedBand& rendered) override;

  std::vector<double> results() const;

 private:
  struct Sum {
    double total = 0;
    size_t count = 0;
  };
  struct Bounds {
    float low = std::numeric_limits<float>::infinity();
    float high = -std::numeric_limits<float>::infinity();
  };

  std::span<const float> values_in(const RenderedBand& rendered, size_t encoding) const;
  std::array<double, 2> range_of(size_t encoding) const;

  const Reduction& reduction_;
  std::vector<Sum> sums_;                    // by encoding
  std::vector<std::vector<Bounds>> bounds_;  // by thread, and then by encoding
};

}  // namespace nb
