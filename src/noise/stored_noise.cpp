// Noises that are all table, such as the brick and wavelet noise: one float for each lattice point, x fastest.
// A spec's numbers, where it has any, are the sides that it asks for in place of its family's.
#include <algorithm>

#include "noise/family.h"

namespace nb {

NoiseSpec with_table_sides(NoiseSpec spec) {
  const Family& family = family_of(spec);
  if (family.side == nullptr) return spec;
  for (size_t axis = 0; axis < spec.dims; ++axis) {
    int32_t& period = spec.periods[axis][axis];
    // The smallest table that divides the period, and is no smaller than the usual one.
    int32_t side = spec.numbers[axis] > 0 ? static_cast<int32_t>(spec.numbers[axis]) : family.side(spec.dims);
    while (side < period && period % side != 0) side += family.quantum;
    period = period == 0 ? side : std::min(side, period);
  }
  return spec;
}

size_t table_words(const NoiseSpec& spec) {
  double words = 1;
  for (size_t axis = 0; axis < spec.dims; ++axis) words *= spec.periods[axis][axis];
  return static_cast<size_t>(std::min(words, 1e18));
}

Value table_entry(const Site& site, const Values& cell) {
  Value index = 0U;
  for (size_t axis = cell.size(); axis-- > 0;) {
    const Value side = site.period(axis, axis);
    // Very far out the wrap is inexact, and must still not leave the table.
    index = index * side + select(cell[axis] < side, cell[axis], 0U);
  }
  return from_bits(site.table_at(index));
}

}  // namespace nb
