#include "noise/slots.h"

#include <algorithm>

#include "base/hash.h"
#include "base/span.h"

namespace nb {

Wrap wrap_of(const Periods& periods) {
  for (size_t row = 0; row < 4; ++row) {
    for (size_t axis = 0; axis < 4; ++axis) {
      if (axis != row && periods[row][axis] != 0) return Wrap::Slanted;
    }
  }
  return periods == Periods{} ? Wrap::None : Wrap::Straight;
}

size_t period_count(const Periods& periods) {
  return 4 - static_cast<size_t>(std::ranges::count(periods, Periods::value_type{}));
}

Values uniform_slots(const NoiseSpec& spec, uint32_t table_start) {
  Values slots(slot::kCount);

  // The seed, the table and the numbers.
  const std::array<uint64_t, 2> seeds = {scramble(spec.seed), Random(spec.seed).next()};
  for (size_t word = 0; word < 4; ++word)
    slots[slot::kSeed + word] = static_cast<uint32_t>(seeds[word / 2] >> (word % 2 * 32));
  slots[slot::kPlainSeed] = static_cast<uint32_t>(spec.seed);
  slots[slot::kTable] = table_start;
  for (size_t which = 0; which < spec.numbers.size(); ++which) slots[slot::kNumber + which] = spec.numbers[which];

  // The periods, and each axis written in terms of them.
  if (spec.periods == Periods{}) return slots;
  Span span;
  for (const auto& period : spec.periods)
    span.add({1.0 * period[0], 1.0 * period[1], 1.0 * period[2], 1.0 * period[3]});
  for (size_t axis = 0; axis < 4; ++axis) {
    Vector4 unit{};
    unit[axis] = 1;
    const std::vector<double> shares = span.coefficients(unit);
    for (size_t row = 0; row < 4; ++row) {
      slots[slot::kInverse + 4 * row + axis] = shares[row];
      slots[slot::kPeriod + 4 * row + axis] = static_cast<uint32_t>(spec.periods[row][axis]);
    }
  }
  return slots;
}

}  // namespace nb
