// The noise that --dither adds before rounding.
#pragma once

#include "domain/sampling_spec.h"
#include "graph/value.h"

namespace nb {

// White noise in (0, 1) from the sample's number. Samples that are the same point in neighbouring tiles, chunks or
// cube faces get the same noise.
Value dither_noise(Graph& graph, const SamplingSpec& sampling);

}  // namespace nb
