// Watches the samples go by for NaN, clipping and blank images.
#pragma once

#include "engine/run.h"
#include "render/passes.h"

namespace nb {

class Inspector : public BandReader {
 public:
  Inspector(const Texture& texture, const Run& run, const std::vector<StoredMap>& stored);

  // Fails at the first sample that is NaN or infinite.
  void deliver(const RenderedBand& rendered) override;
  std::vector<Message> warnings() const;

 private:
  struct Watched {
    size_t number = 0;
    const Encoding& encoding;
    const Map& map;
    size_t clipped = 0;
    Bytes first_sample{};
    bool is_constant = true;
  };

  [[noreturn]] void fail_not_finite(const RenderedBand& rendered, const Watched& watched) const;
  std::optional<Message> warning(const Watched& watched) const;

  const Texture& texture_;
  const FilterFields& filters_;
  std::vector<Watched> watched_;
  size_t samples_ = 0;
};

}  // namespace nb
