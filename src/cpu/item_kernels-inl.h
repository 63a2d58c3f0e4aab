// The kernel with which item_lists.cpp finds the items near some samples. Included once per instruction set, by
// kernels.cpp alone.
#include <bit>

#include "cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nb::HWY_NAMESPACE {

inline size_t items_in_reach(const ItemCentres& centres, size_t count, const ItemReach& reach, uint32_t* out) {
  size_t found = 0;
  for (size_t first = 0; first < count; first += kLanes) {
    Floats squared = hn::Zero(kFloats);
    for (size_t axis = 0; axis < 3; ++axis) {
      const Floats centre = hn::LoadU(kFloats, centres[axis] + first);
      const Floats nearest =
          nb_min(nb_max(centre, hn::Set(kFloats, reach.box[axis].low)), hn::Set(kFloats, reach.box[axis].high));
      const Floats gap = nb_sub(centre, nearest);
      squared = nb_add(squared, nb_mul(gap, gap));
    }

    uint8_t bytes[8] = {};
    hn::StoreMaskBits(kFloats, nb_less(squared, hn::Set(kFloats, reach.radius_squared)), bytes);
    for (uint32_t lanes = bytes[0] | uint32_t{bytes[1]} << 8U; lanes != 0; lanes &= lanes - 1)
      out[found++] = static_cast<uint32_t>(first) + static_cast<uint32_t>(std::countr_zero(lanes));
  }
  return found;
}

}  // namespace nb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
