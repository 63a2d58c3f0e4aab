// Encodes samples that are already in memory to the bytes that a render would have given them, without dither.
#pragma once

#include "cpu/program.h"
#include "plan/encoding.h"

namespace nb {

// For one thread. The program is built once, so a call costs little however short its row.
class RowEncoder {
 public:
  // Of the encoding's channels, only their number matters.
  RowEncoder(Encoding encoding, const KernelSet& kernels);

  // There is one plane for each channel of the encoding, in order. Each is read in place, so it must be aligned to 64
  // bytes and readable up to a whole kUnit. Writes `count` samples, interleaved.
  void encode(std::span<const float* const> planes, size_t count, uint8_t* out);

 private:
  Encoding encoding_;  // its channels are 0, 1, ..., so that input k of the program is plane k
  Machine machine_;
  Program program_;
};

// The image has as many channels as the encoding.
Bytes encode_image(const FloatImage& image, Encoding encoding);

}  // namespace nb
