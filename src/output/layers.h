// Joins a band's maps into the samples of one file.
#pragma once

#include "engine/sweep.h"
#include "image/interleave.h"

namespace nb {

// `stored` numbers the pass's encodings, one for each map. `first` and `count` are in samples of the band.
inline void join_layers(const RenderedBand& rendered, const PlanPass& pass, const std::vector<size_t>& stored,
                        size_t first, size_t count, uint8_t* to, size_t joined_bytes) {
  for (const size_t encoding : stored) {
    const size_t bytes = pass.encodings[encoding].sample_bytes();
    interleave(rendered.outputs[encoding].bytes + first * bytes, bytes, count, to, joined_bytes);
    to += bytes;
  }
}

}  // namespace nb
