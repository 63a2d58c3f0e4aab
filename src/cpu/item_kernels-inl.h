// The kernels with which a scatter finds the items near its samples, and visits them. Included once per instruction
// set, by kernels.cpp alone.
#include <algorithm>
#include <bit>

#include "cpu/lanes-inl.h"
#include "cpu/quads.h"

HWY_BEFORE_NAMESPACE();
namespace nb::HWY_NAMESPACE {

inline void bound_quads(const Operand& cells, const Operand& fractions, const Quads& quads, size_t axis,
                        ItemReach* out) {
  constexpr hn::CappedTag<float, kQuadSide> kRow;
  for (size_t quad = 0; quad < quads.count(); ++quad) {
    auto low = hn::Set(kRow, INFINITY);
    auto high = hn::Set(kRow, -INFINITY);
    for (size_t row = 0; row < kQuadSide; ++row) {
      for (size_t i = 0; i < kQuadSide; i += hn::MaxLanes(kRow)) {
        const auto part = [&](const Operand& block) {
          return reinterpret_cast<const float*>(quads.row_of(block, quad, row)) + i;
        };
        const auto point = hn::Add(hn::LoadU(kRow, part(cells)), hn::LoadU(kRow, part(fractions)));
        low = hn::Min(low, point);
        high = hn::Max(high, point);
      }
    }
    out[quad].box[axis] = {hn::GetLane(hn::MinOfLanes(kRow, low)), hn::GetLane(hn::MaxOfLanes(kRow, high))};
  }
}

// One bit for each of up to 64 items, from `first` on.
HWY_INLINE uint64_t bits_in_reach(const ItemSet& items, size_t first, const ItemReach& reach) {
  const size_t count = std::min<size_t>(items.count - first, 64);
  uint64_t bits = 0;
  for (size_t i = 0; i < count; i += kLanes) {
    Floats squared = hn::Zero(kFloats);
    for (size_t axis = 0; axis < 3; ++axis) {
      const Floats centre = hn::LoadU(kFloats, items.centres[axis] + first + i);
      const Floats nearest =
          nb_min(nb_max(centre, hn::Set(kFloats, reach.box[axis].low)), hn::Set(kFloats, reach.box[axis].high));
      const Floats gap = nb_sub(centre, nearest);
      squared = hn::MulAdd(gap, gap, squared);
    }
    uint8_t bytes[8] = {};
    hn::StoreMaskBits(kFloats, nb_less(squared, hn::Set(kFloats, reach.radius_squared)), bytes);
    bits |= (bytes[0] | uint64_t{bytes[1]} << 8U) << i;
  }
  return bits & (UINT64_MAX >> (64 - count));
}

inline void items_in_reach(const ItemSet& items, const ItemReach& reach, ItemSet& found) {
  size_t count = 0;
  for (size_t first = 0; first < items.count; first += 64) {
    for (uint64_t bits = bits_in_reach(items, first, reach); bits != 0; bits &= bits - 1, ++count) {
      const size_t item = first + static_cast<size_t>(std::countr_zero(bits));
      found.numbers[count] = items.numbers[item];
      if (found.centres[0] == nullptr) continue;
      for (size_t axis = 0; axis < 3; ++axis) found.centres[axis][count] = items.centres[axis][item];
    }
  }
  found.count = count;
}

inline void spread_items(const uint32_t* values, std::span<const uint32_t> items, uint32_t* out) {
  for (const uint32_t item : items) {
    const Ints value = splat<Ints>(values[item]);
    for (size_t i = 0; i < kQuadSamples; i += kLanes) store(value, out + i);
    out += kQuadSamples;
  }
}

// The arithmetic of ScatterRecorder's offset_from and is_in_reach. A centre less a cell is exact.
template <size_t Dims>
void item_offsets_in(const OffsetArgs args, std::span<const uint32_t> items) {
  for (size_t quad = 0; quad < items.size(); ++quad) {
    Floats centre[Dims];
    for (size_t axis = 0; axis < Dims; ++axis) centre[axis] = hn::Set(kFloats, args.centres[axis][items[quad]]);

    for (size_t lane = 0; lane < kQuadSamples; lane += kLanes) {
      const size_t i = quad * kQuadSamples + lane;
      Floats squared = hn::Zero(kFloats);
      for (size_t axis = Dims; axis-- > 0;) {
        const Floats offset =
            nb_sub(load<Floats>(args.fractions[axis] + i), nb_sub(centre[axis], load<Floats>(args.cells[axis] + i)));
        squared = nb_fma(offset, offset, squared);
        store(offset, args.offsets[axis] + i);
      }
      store(nb_less(squared, hn::Set(kFloats, args.radius_squared)), args.is_in_reach + i);
    }
  }
}

inline void item_offsets(const OffsetArgs& args, std::span<const uint32_t> items) {
  (args.dims == 2 ? item_offsets_in<2> : item_offsets_in<3>)(args, items);
}

}  // namespace nb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
