// The lane operations on Highway vectors: an nb_NAME for each that graph/ops.h lists, which generated kernels call.
// Each must give the same bits on every instruction set. Included once per set.
#if defined(NB_CPU_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef NB_CPU_LANES_INL_H
#undef NB_CPU_LANES_INL_H
#else
#define NB_CPU_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <cmath>
#include <cstring>
#include <type_traits>

#include "cpu/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace nb::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> kFloats;
constexpr hn::ScalableTag<uint32_t> kInts;
constexpr hn::ScalableTag<int32_t> kSigned;
constexpr size_t kLanes = hn::MaxLanes(kFloats);
constexpr bool kPortable = HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128;

using Floats = hn::Vec<decltype(kFloats)>;
using Ints = hn::Vec<decltype(kInts)>;
using Bools = hn::Mask<decltype(kFloats)>;

template <class V>
HWY_INLINE V from_words(Ints words) {
  if constexpr (std::is_same_v<V, Ints>) {
    return words;
  } else if constexpr (std::is_same_v<V, Floats>) {
    return hn::BitCast(kFloats, words);
  } else {
    return hn::MaskFromVec(hn::BitCast(kFloats, words));
  }
}

template <class V>
HWY_INLINE V splat(uint32_t word) {
  return from_words<V>(hn::Set(kInts, word));
}
template <class V>
HWY_INLINE V load(const uint32_t* words) {
  return from_words<V>(hn::LoadU(kInts, words));
}
HWY_INLINE void store(Ints v, uint32_t* words) { hn::StoreU(v, kInts, words); }
HWY_INLINE void store(Floats v, uint32_t* words) { store(hn::BitCast(kInts, v), words); }
HWY_INLINE void store(Bools v, uint32_t* words) { store(hn::VecFromMask(kFloats, v), words); }

// Highway's portable MulAdd is not fused, and its portable Sqrt and Floor may not be exact.
template <class Function>
HWY_INLINE Floats each_lane(Function function, Floats a, Floats b, Floats c) {
  float lanes[3][kLanes];
  hn::StoreU(a, kFloats, lanes[0]);
  hn::StoreU(b, kFloats, lanes[1]);
  hn::StoreU(c, kFloats, lanes[2]);
  for (size_t i = 0; i < kLanes; ++i) lanes[0][i] = function(lanes[0][i], lanes[1][i], lanes[2][i]);
  return hn::LoadU(kFloats, lanes[0]);
}

HWY_INLINE Floats nb_fma(Floats a, Floats b, Floats c) {
  if constexpr (kPortable) return each_lane([](float x, float y, float z) { return std::fma(x, y, z); }, a, b, c);
  return hn::MulAdd(a, b, c);
}
HWY_INLINE Floats nb_sqrt(Floats a) {
  if constexpr (kPortable) return each_lane([](float x, float, float) { return std::sqrt(x); }, a, a, a);
  return hn::Sqrt(a);
}
HWY_INLINE Floats nb_floor(Floats a) {
  if constexpr (kPortable) return each_lane([](float x, float, float) { return std::floor(x); }, a, a, a);
  return hn::Floor(a);
}

// Only x86 has instructions that treat NaN and signed zeros as compare-and-select does.
constexpr bool kNativeMinMax = HWY_ARCH_X86 != 0 && !kPortable;
HWY_INLINE Floats nb_min(Floats a, Floats b) {
  return kNativeMinMax ? hn::Min(a, b) : hn::IfThenElse(hn::Lt(a, b), a, b);
}
HWY_INLINE Floats nb_max(Floats a, Floats b) {
  return kNativeMinMax ? hn::Max(a, b) : hn::IfThenElse(hn::Gt(a, b), a, b);
}

HWY_INLINE Ints nb_bits(Floats a) { return hn::BitCast(kInts, a); }
HWY_INLINE Floats nb_from_bits(Ints a) { return hn::BitCast(kFloats, a); }
HWY_INLINE Floats nb_add(Floats a, Floats b) { return hn::Add(a, b); }
HWY_INLINE Floats nb_sub(Floats a, Floats b) { return hn::Sub(a, b); }
HWY_INLINE Floats nb_mul(Floats a, Floats b) { return hn::Mul(a, b); }
HWY_INLINE Floats nb_div(Floats a, Floats b) { return hn::Div(a, b); }
HWY_INLINE Floats nb_neg(Floats a) { return nb_from_bits(hn::Xor(nb_bits(a), splat<Ints>(0x80000000U))); }
HWY_INLINE Floats nb_abs(Floats a) { return nb_from_bits(hn::And(nb_bits(a), splat<Ints>(0x7FFFFFFFU))); }
HWY_INLINE Bools nb_less(Floats a, Floats b) { return hn::Lt(a, b); }
HWY_INLINE Bools nb_less_equal(Floats a, Floats b) { return hn::Le(a, b); }
HWY_INLINE Bools nb_equal(Floats a, Floats b) { return hn::Eq(a, b); }
HWY_INLINE Bools nb_int_less(Ints a, Ints b) { return hn::RebindMask(kFloats, hn::Lt(a, b)); }
HWY_INLINE Bools nb_int_equal(Ints a, Ints b) { return hn::RebindMask(kFloats, hn::Eq(a, b)); }
HWY_INLINE Bools nb_both(Bools a, Bools b) { return hn::And(a, b); }
HWY_INLINE Bools nb_either(Bools a, Bools b) { return hn::Or(a, b); }
HWY_INLINE Bools nb_opposite(Bools a) { return hn::Not(a); }
HWY_INLINE Floats nb_select(Bools c, Floats a, Floats b) { return hn::IfThenElse(c, a, b); }
HWY_INLINE Ints nb_select(Bools c, Ints a, Ints b) { return nb_bits(nb_select(c, nb_from_bits(a), nb_from_bits(b))); }
HWY_INLINE Floats nb_keep(Bools c, Floats a) { return hn::IfThenElseZero(c, a); }
HWY_INLINE Ints nb_keep(Bools c, Ints a) { return nb_bits(nb_keep(c, nb_from_bits(a))); }
HWY_INLINE Ints nb_int_add(Ints a, Ints b) { return hn::Add(a, b); }
HWY_INLINE Ints nb_int_sub(Ints a, Ints b) { return hn::Sub(a, b); }
HWY_INLINE Ints nb_int_mul(Ints a, Ints b) { return hn::Mul(a, b); }
HWY_INLINE Ints nb_bit_and(Ints a, Ints b) { return hn::And(a, b); }
HWY_INLINE Ints nb_bit_or(Ints a, Ints b) { return hn::Or(a, b); }
HWY_INLINE Ints nb_bit_xor(Ints a, Ints b) { return hn::Xor(a, b); }
HWY_INLINE Ints nb_shift_left(Ints a, Ints b) { return a << b; }
HWY_INLINE Ints nb_shift_right(Ints a, Ints b) { return a >> b; }
template <int Count>
HWY_INLINE Ints nb_shift_left_by(Ints a) {
  return hn::ShiftLeft<Count>(a);
}
template <int Count>
HWY_INLINE Ints nb_shift_right_by(Ints a) {
  return hn::ShiftRight<Count>(a);
}
HWY_INLINE Floats nb_to_float(Ints a) { return hn::ConvertTo(kFloats, hn::BitCast(kSigned, a)); }

// What is out of range gives 2^31, as x86 does by itself. Highway would spend three more operations to saturate.
HWY_INLINE Ints nb_to_int(Floats a) {
#if HWY_TARGET == HWY_AVX3
  return Ints{_mm512_cvttps_epi32(a.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Ints{_mm256_cvttps_epi32(a.raw)};
#else
  const Bools fits = hn::Lt(nb_abs(a), hn::Set(kFloats, 0x1p31F));
  return nb_select(fits, hn::BitCast(kInts, hn::ConvertTo(kSigned, nb_keep(fits, a))), splat<Ints>(0x80000000U));
#endif
}

// A sum with a term that is kept only where a condition holds: one masked instruction with AVX-512.
HWY_INLINE Ints nb_int_add_if(Bools c, Ints a, Ints b) {
  return kLanes == 16 ? nb_select(c, hn::Add(a, b), a) : hn::Add(a, nb_keep(c, b));
}
HWY_INLINE Floats nb_sub_if(Bools c, Floats a, Floats b) {
  return kLanes == 16 ? nb_select(c, hn::Sub(a, b), a) : hn::Sub(a, nb_keep(c, b));
}
HWY_INLINE bool nb_any(Bools c) { return !hn::AllFalse(kFloats, c); }

// A pattern is 16 entries of two bits, the first at the top. An entry becomes the top bits of a float: 0, 2 or -2.
HWY_INLINE Floats nb_pick(Ints pattern, Ints index) {
  return nb_from_bits(hn::And(pattern << hn::Add(index, index), splat<Ints>(0xC0000000U)));
}

// With a known pattern, one shuffle does it: of whole lanes where there are 16, and otherwise of their top bytes.
template <uint32_t Pattern>
HWY_INLINE Floats nb_pick_by(Ints index) {
#if HWY_TARGET == HWY_AVX3
  const Floats table = nb_pick(splat<Ints>(Pattern), hn::Iota(kInts, 0));
  return hn::TableLookupLanes(table, hn::IndicesFromVec(kFloats, index));
#elif HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_NEON
  alignas(16) static constexpr std::array<uint8_t, 16> kTable = [] {
    std::array<uint8_t, 16> bytes{};
    for (uint32_t k = 0; k < 16; ++k) bytes[k] = static_cast<uint8_t>(Pattern << (2 * k) >> 24U & 0xC0U);
    return bytes;
  }();
  constexpr hn::ScalableTag<uint8_t> kBytes;
  const auto order = hn::BitCast(kBytes, hn::Or(hn::ShiftLeft<24>(index), splat<Ints>(0x808080U)));
  return hn::BitCast(kFloats, hn::TableLookupBytesOr0(hn::LoadDup128(kBytes, kTable.data()), order));
#else
  return nb_pick(splat<Ints>(Pattern), index);
#endif
}

// The same for the low four bits of a word. AVX-512's shuffle reads no others.
template <uint32_t Pattern>
HWY_INLINE Floats nb_pick_low_by(Ints word) {
  return nb_pick_by<Pattern>(kLanes == 16 ? word : hn::And(word, splat<Ints>(15)));
}

// Shuffles, since a gather costs as much as hashing again on some processors. Any index is safe.
HWY_INLINE Ints nb_read(CellWords cells, Ints index) {
  const auto lane = hn::IndicesFromVec(kInts, HWY_ARCH_X86 != 0 ? index : hn::And(index, splat<Ints>(kLanes - 1)));
  Ints found = hn::TableLookupLanes(load<Ints>(cells.words), lane);
  for (uint32_t first = kLanes; first < cells.count; first += kLanes) {
    const auto later = hn::Gt(hn::BitCast(kSigned, index), hn::Set(kSigned, static_cast<int32_t>(first - 1)));
    found = hn::IfThenElse(hn::RebindMask(kInts, later), hn::TableLookupLanes(load<Ints>(cells.words + first), lane),
                           found);
  }
  return found;
}

HWY_INLINE Ints nb_read(const uint32_t* pool, Ints index) {
  return hn::GatherIndex(kInts, pool, hn::BitCast(kSigned, index));
}

}  // namespace nb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
