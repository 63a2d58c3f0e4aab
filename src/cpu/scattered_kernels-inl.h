// The kernels with which scattered_cells.cpp finds and numbers the cells of a block.
// Included once per instruction set, by kernels.cpp alone.
#include "cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nb::HWY_NAMESPACE {

template <class Read>
HWY_INLINE Bounds bounds_of(const Operand& values, size_t count, Read read) {
  // Each vector of a unit keeps its own, so that none waits for another.
  constexpr size_t kVectors = kUnit / kLanes;
  Floats low[kVectors];
  Floats high[kVectors];
  for (size_t v = 0; v < kVectors; ++v) {
    low[v] = hn::Set(kFloats, INFINITY);
    high[v] = nb_neg(low[v]);
  }

  // A buffer that repeats is read only once.
  for (size_t unit = 0; unit < count && unit <= values.mask; unit += kUnit) {
    for (size_t v = 0; v < kVectors; ++v) {
      const Floats value = read(values.words + unit + v * kLanes);
      low[v] = nb_min(value, low[v]);
      high[v] = nb_max(value, high[v]);
    }
  }

  // Join the vectors, and then the lanes.
  for (size_t v = 1; v < kVectors; ++v) {
    low[0] = nb_min(low[v], low[0]);
    high[0] = nb_max(high[v], high[0]);
  }
  return {hn::GetLane(hn::MinOfLanes(kFloats, low[0])), hn::GetLane(hn::MaxOfLanes(kFloats, high[0]))};
}

struct ReadFloats {
  HWY_INLINE Floats operator()(const uint32_t* words) const { return load<Floats>(words); }
};

// Each cell, counted from `first`, as a float.
struct ReadCells {
  uint32_t first;
  HWY_INLINE Floats operator()(const uint32_t* words) const {
    return nb_to_float(nb_int_sub(load<Ints>(words), splat<Ints>(first)));
  }
};

inline Bounds bounds(const Operand& values, size_t count) { return bounds_of(values, count, ReadFloats{}); }

inline Bounds cell_bounds(const Operand& cells, size_t count) {
  return bounds_of(cells, count, ReadCells{cells.words[0]});
}

inline void add_cells(const Operand& numbers, const Operand& cells, float stride, size_t count, uint32_t* out) {
  const ReadCells read{cells.words[0]};
  for (size_t unit = 0; unit < count; unit += kUnit) {
    const uint32_t* const from = cells.words + (unit & cells.mask);
    const uint32_t* const before = numbers.words + (unit & numbers.mask);
    for (size_t i = 0; i < kUnit; i += kLanes)
      store(nb_fma(read(from + i), hn::Set(kFloats, stride), load<Floats>(before + i)), out + unit + i);
  }
}

}  // namespace nb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
