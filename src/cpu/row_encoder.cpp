#include "cpu/row_encoder.h"

#include <algorithm>
#include <numeric>

#include "base/assert.h"

namespace nb {
namespace {

Encoding over_planes(Encoding encoding) {
  std::iota(encoding.channels.begin(), encoding.channels.end(), 0);
  encoding.dither.reset();
  return encoding;
}

}  // namespace

RowEncoder::RowEncoder(Encoding encoding, const KernelSet& kernels)
    : encoding_(over_planes(std::move(encoding))),
      machine_(kernels, nullptr),
      program_(machine_, *encoder_routine({encoding_})) {}

void RowEncoder::encode(std::span<const float* const> planes, size_t count, uint8_t* out) {
  NB_ASSERT(planes.size() == encoding_.channels.size());
  for (size_t first = 0; first < count; first += kBlock) {
    const size_t samples = std::min(kBlock, count - first);
    // Kernels never write to a program's inputs.
    for (size_t c = 0; c < planes.size(); ++c)
      program_.input(c) = {reinterpret_cast<uint32_t*>(const_cast<float*>(planes[c] + first))};
    program_.run(whole_units(samples));
    machine_.kernels().pack(program_.outputs().data(), planes.size(), bytes_of(encoding_.dtype),
                            {.width = kBlock,
                             .rows = 1,
                             .columns = samples,
                             .out = out + first * encoding_.sample_bytes(),
                             .row_bytes = 0});
  }
}

Bytes encode_image(const FloatImage& image, Encoding encoding) {
  struct alignas(64) Plane {
    float values[kBlock];
  };
  std::vector<Plane> planes(image.channels);
  std::vector<const float*> starts(image.channels);
  std::ranges::transform(planes, starts.begin(), [](const Plane& plane) { return plane.values; });

  const size_t total = count_of(image.size);
  const size_t sample_bytes = encoding.sample_bytes();
  RowEncoder encoder(std::move(encoding), *instruction_sets().front());
  Bytes bytes(total * sample_bytes);
  for (size_t first = 0; first < total; first += kBlock) {
    const size_t count = std::min(kBlock, total - first);
    for (size_t c = 0; c < image.channels; ++c) {
      for (size_t i = 0; i < count; ++i) planes[c].values[i] = image.values[(first + i) * image.channels + c];
    }
    encoder.encode(starts, count, &bytes[first * sample_bytes]);
  }
  return bytes;
}

}  // namespace nb
