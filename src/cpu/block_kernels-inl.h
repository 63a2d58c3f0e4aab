// The kernels that fill, check and store a block. Included once per instruction set, by kernels.cpp alone.
#include "cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nb::HWY_NAMESPACE {

inline void fill_rows(const uint32_t* values, size_t rows, size_t width, uint32_t* out) {
  for (size_t row = 0; row < rows; ++row) {
    const Ints value = splat<Ints>(values[row]);
    for (size_t i = 0; i < width; i += kLanes) store(value, out + row * width + i);
  }
}

inline bool within(const Operand& values, size_t count, float low, float high) {
  Bools inside = splat<Bools>(~0U);
  for (size_t unit = 0; unit < count; unit += kUnit) {
    for (size_t i = 0; i < kUnit; i += kLanes) {
      const Floats v = load<Floats>(values.words + (unit & values.mask) + i);
      inside =
          nb_both(inside, nb_both(nb_less_equal(hn::Set(kFloats, low), v), nb_less_equal(v, hn::Set(kFloats, high))));
    }
  }
  return hn::AllTrue(kFloats, inside);
}

inline void blend_samples(const BlendSamplesArgs& given, size_t count, uint32_t* out) {
  const BlendSamplesArgs args = given;
  for (size_t i = 0; i < count; i += kLanes) {
    // Along x for each of the rows around the place, then along y, and then along z.
    Floats lines[4];
    const size_t line_count = args.strides[2] == 0 ? 2 : 4;
    const auto firsts = hn::BitCast(kSigned, load<Ints>(args.firsts + i));
    for (size_t line = 0; line < line_count; ++line) {
      const float* const start = args.samples + line % 2 * args.strides[1] + line / 2 * args.strides[2];
      const Floats low = hn::GatherIndex(kFloats, start, firsts);
      const Floats high = hn::GatherIndex(kFloats, start + args.strides[0], firsts);
      lines[line] = nb_fma(nb_sub(high, low), load<Floats>(args.fractions[0] + i), low);
    }
    for (size_t axis = 1, left = line_count / 2; left > 0; ++axis, left /= 2) {
      for (size_t k = 0; k < left; ++k)
        lines[k] = nb_fma(nb_sub(lines[2 * k + 1], lines[2 * k]), load<Floats>(args.fractions[axis] + i), lines[2 * k]);
    }
    store(lines[0], out + i);
  }
}

// From a word for each sample in each channel, r r r ... and g g g ..., to narrowed words side by side: r g r g ...
template <class Word, size_t Channels>
HWY_INLINE void pack_unit(const Operand* channels, size_t unit, Word* HWY_RESTRICT out) {
  const uint32_t* from[Channels];
  for (size_t c = 0; c < Channels; ++c) from[c] = channels[c].words + (unit & channels[c].mask);
  if constexpr (sizeof(Word) == 4) {
    // The compiler does well with narrower words, but would move these one at a time.
    for (size_t i = 0; i < kUnit; i += kLanes, out += kLanes * Channels) {
      Ints v[Channels];
      for (size_t c = 0; c < Channels; ++c) v[c] = load<Ints>(from[c] + i);
      if constexpr (Channels == 1) store(v[0], out);
      if constexpr (Channels == 2) hn::StoreInterleaved2(v[0], v[1], kInts, out);
      if constexpr (Channels == 3) hn::StoreInterleaved3(v[0], v[1], v[2], kInts, out);
      if constexpr (Channels == 4) hn::StoreInterleaved4(v[0], v[1], v[2], v[3], kInts, out);
    }
    return;
  }
  for (size_t i = 0; i < kUnit; ++i) {
    for (size_t c = 0; c < Channels; ++c) out[i * Channels + c] = static_cast<Word>(from[c][i]);
  }
}

template <class Word, size_t Channels>
void pack_as(const Operand* const* operands, const PackArgs& given) {
  constexpr size_t kSampleBytes = Channels * sizeof(Word);
  const PackArgs args = given;
  Operand channels[Channels];
  for (size_t c = 0; c < Channels; ++c) channels[c] = *operands[c];

  for (size_t row = 0; row < args.rows; ++row) {
    // Whole units go straight to their place.
    uint8_t* const out = args.out + row * args.row_bytes;
    size_t done = 0;
    for (; done + kUnit <= args.columns; done += kUnit)
      pack_unit<Word, Channels>(channels, row * args.width + done, reinterpret_cast<Word*>(out + done * kSampleBytes));
    if (done == args.columns) continue;

    // A last part of one goes through a buffer, so that nothing is written past the row.
    Word tail[kUnit * Channels];
    pack_unit<Word, Channels>(channels, row * args.width + done, tail);
    std::memcpy(out + done * kSampleBytes, tail, (args.columns - done) * kSampleBytes);
  }
}

inline void pack(const Operand* const* channels, size_t channel_count, size_t bytes, const PackArgs& args) {
  using Packer = void (*)(const Operand* const*, const PackArgs&);
  // By the size of a word, and then by the count of channels.
  static constexpr Packer kPackers[3][kMostPackedChannels] = {
      {pack_as<uint8_t, 1>, pack_as<uint8_t, 2>, pack_as<uint8_t, 3>, pack_as<uint8_t, 4>},
      {pack_as<uint16_t, 1>, pack_as<uint16_t, 2>, pack_as<uint16_t, 3>, pack_as<uint16_t, 4>},
      {pack_as<uint32_t, 1>, pack_as<uint32_t, 2>, pack_as<uint32_t, 3>, pack_as<uint32_t, 4>},
  };
  kPackers[bytes / 2][channel_count - 1](channels, args);
}

}  // namespace nb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
