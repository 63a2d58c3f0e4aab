#include "cpu/block_writer.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "base/assert.h"

namespace nb {

BlockWriter::BlockWriter(Machine& machine, const std::vector<Encoding>& encodings, const Routine& encoder,
                         const Cursor& cursor)
    : kernels_(machine.kernels()),
      encodings_(encodings),
      cursor_(cursor),
      encoder_(machine, encoder),
      input_channels_(input_slots(encoder)) {
  for (const Encoding& encoding : encodings) {
    NB_ASSERT(!encoding.channels.empty() && encoding.channels.size() <= kMostPackedChannels);
    bounds_.push_back(encoding.bounds());
  }
}

void BlockWriter::write(const std::vector<const Operand*>& channels, size_t count, std::span<BandOutput> outputs) {
  // Work out the words of every encoding's channels, in turn.
  for (size_t k = 0; k < input_channels_.size(); ++k) encoder_.input(k) = *channels[input_channels_[k]];
  encoder_.run(count);
  const Operand* const* words = encoder_.outputs().data();

  // Find the block in the band.
  const size_t band_width = cursor_.tables->window().size[0];
  const size_t first_sample = cursor_.block_row * band_width + cursor_.patch[0];
  const size_t columns = std::min(cursor_.width, band_width - cursor_.patch[0]);
  const size_t rows = count / cursor_.width;

  for (size_t e = 0; e < encodings_.size(); ++e) {
    // Interleave this encoding's words.
    const Encoding& encoding = encodings_[e];
    kernels_.pack(words, encoding.channels.size(), bytes_of(encoding.dtype),
                  {.width = cursor_.width,
                   .rows = rows,
                   .columns = columns,
                   .out = outputs[e].bytes + first_sample * encoding.sample_bytes(),
                   .row_bytes = band_width * encoding.sample_bytes()});
    words += encoding.channels.size();

    // Faults are rare, so a quick test of the whole block comes before any counting.
    const bool all_fit = std::ranges::all_of(encoding.channels, [&](size_t channel) {
      return kernels_.within(*channels[channel], count, bounds_[e][0], bounds_[e][1]);
    });
    for (size_t row = 0; !all_fit && row < rows; ++row)
      count_faults(e, channels, {row * cursor_.width, first_sample + row * band_width, columns}, outputs[e]);
  }
}

// The loops over a whole patch's width have a fixed length and no branch, so that the compiler uses vectors.
void BlockWriter::count_faults(size_t encoding, const std::vector<const Operand*>& channels, Row row,
                               BandOutput& output) const {
  constexpr uint32_t kExponentBits = 0x7F800000U;  // all set in an infinity or a NaN
  const auto [low, high] = bounds_[encoding];
  std::array<uint32_t, kPatchWidth> is_clipped{};  // in any channel

  for (const size_t channel : encodings_[encoding].channels) {
    // Fetch the row.
    const Operand& block = *channels[channel];
    std::array<uint32_t, kPatchWidth> words{};
    copy_block({block.words + (row.in_block & block.mask), block.mask}, row.columns, words.data());
    const auto values = std::bit_cast<std::array<float, kPatchWidth>>(words);

    // Mark what is out of bounds.
    uint32_t any_not_finite = 0;
    for (size_t i = 0; i < kPatchWidth; ++i) {
      is_clipped[i] |= static_cast<uint32_t>(values[i] < low) | static_cast<uint32_t>(values[i] > high);
      any_not_finite |= static_cast<uint32_t>((words[i] & kExponentBits) == kExponentBits);
    }

    // Find the first that is not finite.
    for (size_t i = 0; any_not_finite != 0 && i < row.columns; ++i) {
      if (!std::isfinite(values[i])) output.first_not_finite = std::min(output.first_not_finite, row.in_band + i);
    }
  }
  output.clipped += std::accumulate(is_clipped.data(), is_clipped.data() + row.columns, 0U);
}

}  // namespace nb
