// The kernel of worley_grid.cpp. Included once per instruction set, by kernels.cpp alone.
//
// It repeats the Euclidean `remoteness` of noise/worley.cpp by hand, with the squares summed in the same order.
// Change both or neither: tests/unit/cell_steps_test.cpp holds them to the same bits.
#include "cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nb::HWY_NAMESPACE {

// The offsets along y and z are the same across a row, so each sample and feature cost a multiply-add and a minimum.
inline void nearest(const NearestArgs& args, size_t width, size_t rows) {
  for (size_t row = 0; row < rows; ++row) {
    // Start from kFar of noise/worley.cpp.
    Floats best[kUnit / kLanes];
    for (Floats& lanes : best) lanes = hn::Set(kFloats, 1e9F);

    // Find the least squared distance.
    for (const NearFeature& feature : args.features) {
      const float down = feature.y_place + (feature.y_cell - args.row_cells[row]) - args.row_fractions[row];
      const Floats rest = hn::Set(kFloats, std::fma(down, down, feature.depth_squared));
      for (size_t k = 0; k < kUnit / kLanes; ++k) {
        const Floats across = hn::Load(kFloats, feature.across + k * kLanes);
        best[k] = nb_min(best[k], nb_fma(across, across, rest));
      }
    }

    for (size_t k = 0; k < kUnit / kLanes; ++k) store(nb_sqrt(best[k]), args.out + row * width + k * kLanes);
  }
}

}  // namespace nb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
