// The kernels of lattice_grid.cpp. Included once per instruction set, by kernels.cpp alone.
//
// Together, `spread` and `blend` repeat factored_routine (noise/factored.cpp) by hand, operation for operation.
// Change both or neither: tests/unit/cell_steps_test.cpp holds them to the same bits.
#include "cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nb::HWY_NAMESPACE {

// Each column takes the lattice points to its left and right. For a vector of 8 columns:
//
//   cells       5  5  5  6  6  6  7  7
//   one load    p5 p6 p7 p8 .  .  .  .
//   left        p5 p5 p5 p6 p6 p6 p7 p7
//   right       p6 p6 p6 p7 p7 p7 p8 p8
inline void spread(const SpreadArgs& given, size_t width, uint32_t first_row, size_t rows) {
  const SpreadArgs args = given;  // a copy, which the stores cannot alias
  for (size_t i = 0; i < width; i += kLanes) {
    // The lanes span fewer cells than there are lanes, so one load and one shuffle fetch each lane's point.
    const uint32_t start = std::min(args.cells[i] - args.first_cell, args.cells[i + kLanes - 1] - args.first_cell);
    const Ints places = nb_int_sub(load<Ints>(args.cells + i), splat<Ints>(args.first_cell + start));
    // With 8 lanes or more, the same load holds the points to their right too.
    constexpr uint32_t kInSameLoad = kLanes >= 8 ? 1 : 0;
    const auto to_left = hn::IndicesFromVec(kFloats, places);
    const auto to_right = hn::IndicesFromVec(kFloats, nb_int_add(places, splat<Ints>(kInSameLoad)));

    // The weights serve every lattice row.
    Floats w[kBlendWeights];
    for (size_t k = 0; k < kBlendWeights; ++k) w[k] = load<Floats>(args.weights[k] + i);

    for (uint32_t row = 0; row < rows; ++row) {
      // Fetch the points.
      Floats left[kPointTerms];
      Floats right[kPointTerms];
      for (size_t term = 0; term < kPointTerms; ++term) {
        const uint32_t* const points = args.points[term] + row * args.points_per_row + start;
        left[term] = hn::TableLookupLanes(load<Floats>(points), to_left);
        right[term] = hn::TableLookupLanes(load<Floats>(points + 1 - kInSameLoad), to_right);
      }

      // Weigh them.
      LatticeRow& out = args.ring[(first_row + row) & args.ring_mask];
      const Floats sloped =
          nb_fma(left[kPointLaneSlope], w[kLowerSlope], nb_mul(right[kPointLaneSlope], w[kUpperSlope]));
      hn::Store(
          nb_fma(left[kPointConstant], w[kLowerConstant], nb_fma(right[kPointConstant], w[kUpperConstant], sloped)),
          kFloats, out.constant + i);
      hn::Store(nb_fma(left[kPointRowSlope], w[kLowerConstant], nb_mul(right[kPointRowSlope], w[kUpperConstant])),
                kFloats, out.slope + i);
    }
  }
}

// GCC would read the memory again for each use.
HWY_INLINE Floats loaded_once(const float* aligned) {
  Floats lanes = hn::Load(kFloats, aligned);
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  asm("" : "+v"(lanes.raw));
#endif
  return lanes;
}

// Adds an octave to a stretch of each of some rows that lie in one cell, and so share their loads.
template <size_t Rows, size_t Vectors>
HWY_INLINE void add_octave(const BlendOctave& octave, size_t row, size_t x, Floats (*sums)[Vectors]) {
  for (uint32_t upper = 0; upper < 2; ++upper) {
    const LatticeRow& lattice = octave.ring[(octave.cells[row] + upper) & octave.ring_mask];
    for (size_t term = 0; term < 2; ++term) {
      const bool is_slope = term == 1;
      const uint32_t* const row_weights = octave.weights[(is_slope ? kLowerSlope : kLowerConstant) + upper];
      Floats weights[Rows];
      for (size_t r = 0; r < Rows; ++r) weights[r] = splat<Floats>(row_weights[row + r]);
      for (size_t v = 0; v < Vectors; ++v) {
        const Floats spread = loaded_once((is_slope ? lattice.slope : lattice.constant) + x + v * kLanes);
        for (size_t r = 0; r < Rows; ++r) sums[r][v] = nb_fma(spread, weights[r], sums[r][v]);
      }
    }
  }
}

// Works across the block in pieces of Rows by Stretch samples, whose sums stay in registers through all the octaves.
// The first of the rows is `row` in the patch, and begins at sample `start` of the block.
template <size_t Rows, size_t Stretch>
HWY_INLINE void blend_rows(const BlendArgs& args, size_t width, size_t row, size_t start) {
  constexpr size_t kVectors = Stretch / kLanes;
  for (size_t x = 0; x < width; x += Stretch) {
    // Start from the addend.
    Floats sums[Rows][kVectors];
    for (size_t r = 0; r < Rows; ++r) {
      for (size_t v = 0; v < kVectors; ++v) {
        const size_t unit = start + r * width + x + v * kLanes / kUnit * kUnit;
        sums[r][v] = load<Floats>(args.addend.words + (unit & args.addend.mask) + v * kLanes % kUnit);
      }
    }

    // Add the octaves, in order.
    for (const BlendOctave& octave : args.octaves) {
      if (octave.cells[row] == octave.cells[row + Rows - 1]) {
        add_octave<Rows>(octave, row, x, sums);
      } else {
        for (size_t r = 0; r < Rows; ++r) add_octave<1>(octave, row + r, x, sums + r);
      }
    }

    // Store.
    for (size_t r = 0; r < Rows; ++r) {
      for (size_t v = 0; v < kVectors; ++v) store(sums[r][v], args.out + start + r * width + x + v * kLanes);
    }
  }
}

// Two rows at a time where the patch is wide enough, and what is left one at a time.
inline void blend(const BlendArgs& given, size_t width, size_t first_row, size_t rows) {
  constexpr size_t kLongest = std::max(4 * kLanes, kUnit);
  const BlendArgs args = given;
  size_t row = 0;
  for (; width >= kLongest && row + 2 <= rows; row += 2)
    blend_rows<2, kLongest>(args, width, first_row + row, row * width);
  for (; row < rows; ++row) blend_rows<1, kUnit>(args, width, first_row + row, row * width);
}

}  // namespace nb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
