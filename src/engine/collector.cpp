#include "engine/collector.h"

#include "base/assert.h"

namespace nb {

Collector::Collector(const PlanPass& pass) : image_{pass.sampling.window.size, pass.encodings.at(0).channels.size()} {
  NB_ASSERT(pass.encodings[0].dtype == DType::F32);
  image_.size[2] *= pass.sampling.faces * pass.sampling.frames;
  image_.values.reserve(count_of(image_.size) * image_.channels);
}

void Collector::deliver(const RenderedBand& rendered) {
  const auto* const values = reinterpret_cast<const float*>(rendered.outputs[0].bytes);
  image_.values.insert(image_.values.end(), values, values + rendered.band.rows * image_.size[0] * image_.channels);
}

}  // namespace nb
