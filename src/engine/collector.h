// Keeps a whole pass in memory.
#pragma once

#include "engine/sweep.h"

namespace nb {

// Makes an image of the first encoding, which must be f32. Frames and faces follow each other as further slices.
class Collector : public BandReader {
 public:
  explicit Collector(const PlanPass& pass);

  void deliver(const RenderedBand& rendered) override;
  FloatImage take_image() { return std::move(image_); }

 private:
  FloatImage image_;
};

}  // namespace nb
