// From a map's values to the words that a file stores.
#pragma once

#include "graph/routine.h"
#include "image/samples.h"

namespace nb {

struct Encoding {
  std::vector<size_t> channels{};  // of the plan
  DType dtype = DType::F32;
  MapType type = MapType::Data;
  std::array<double, 2> range{0, 1};
  std::optional<size_t> dither{};  // a channel of the plan, in [0, 1)
  bool renormalise = false;
  std::optional<FloatLimits> limits{};

  size_t sample_bytes() const { return channels.size() * bytes_of(dtype); }
  // Values outside these are clipped, or overflow.
  std::array<float, 2> bounds() const;
};

// Its input slots are the plan's channels. It returns every encoding's channels in turn, each in the low bits of a
// word.
RoutinePtr encoder_routine(const std::vector<Encoding>& encodings);
// What encoders call, for compiling ahead of time.
std::vector<RoutinePtr> encoding_steps();

}  // namespace nb
