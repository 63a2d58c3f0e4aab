#include "noise/site.h"

#include <algorithm>

#include "base/hash.h"
#include "base/span.h"
#include "graph/differentiate.h"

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
  const std::array<uint64_t, 2> seeds = {scramble(spec.seed), Random(spec.seed).next()};
  for (size_t word = 0; word < 4; ++word)
    slots[slot::kSeed + word] = static_cast<uint32_t>(seeds[word / 2] >> (word % 2 * 32));
  slots[slot::kTable] = table_start;
  for (size_t which = 0; which < spec.numbers.size(); ++which) slots[slot::kNumber + which] = spec.numbers[which];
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

Site::Site(Graph& graph, const NoiseSpec& spec, std::vector<Orders> wanted, std::optional<Value> cell_word)
    : graph_(graph), spec_(spec), wanted_(std::move(wanted)), cell_word_(cell_word) {
  for (uint32_t axis = 0; axis < spec.dims; ++axis) {
    cell_.push_back(make_input(graph, slot::kCell + axis, Type::Int));
    fraction_.push_back(make_input(graph, slot::kFraction + axis));
  }
}

Value Site::period(size_t row, size_t axis) const {
  return make_input(graph_, slot::kPeriod + static_cast<uint32_t>(4 * row + axis), Type::Int);
}

Values Site::wrapped(Values cell) const {
  const Wrap wrap = wrap_of(spec_.periods);
  if (wrap == Wrap::None) return cell;
  const auto inverse = [&](size_t row, size_t axis) {
    return make_input(graph_, slot::kInverse + static_cast<uint32_t>(4 * row + axis));
  };
  if (wrap == Wrap::Straight) {
    for (size_t axis = 0; axis < dims(); ++axis)
      cell[axis] = cell[axis] - quotient(cell[axis], inverse(axis, axis)) * period(axis, axis);
    return cell;
  }
  Values place;
  for (const Value& coordinate : cell) place.push_back(to_float(coordinate));
  Values reduced = place;
  for (size_t row = 0; row < period_count(spec_.periods); ++row) {
    // The golden section is far from every simple fraction, so rounding cannot tip a lattice point over the cut.
    Value share = 0.381966;
    for (size_t axis = 0; axis < dims(); ++axis) share = fma(place[axis], inverse(row, axis), share);
    for (size_t axis = 0; axis < dims(); ++axis)
      reduced[axis] = fma(floor(share), -to_float(period(row, axis)), reduced[axis]);
  }
  for (size_t axis = 0; axis < dims(); ++axis) cell[axis] = to_int(reduced[axis]);
  return cell;
}

Values Site::neighbour(const Values& offset) const {
  Values cell = cell_;
  for (size_t axis = 0; axis < dims(); ++axis) cell[axis] = cell[axis] + offset[axis];
  return wrapped(cell);
}

Values Site::corner(const Values& upper) const {
  if (wrap_of(spec_.periods) != Wrap::Straight) {
    Values offset;
    for (const Value& is_upper : upper) offset.push_back(select(is_upper, 1U, 0U));
    return neighbour(offset);
  }
  Values cell = wrapped(cell_);
  for (size_t axis = 0; axis < dims(); ++axis) {
    const Value next = cell[axis] + 1U;
    cell[axis] = select(upper[axis], select(equal(next, period(axis, axis)), 0U, next), cell[axis]);
  }
  return cell;
}

Value Site::quick_hash(const Values& cell) const {
  constexpr std::array<uint32_t, 4> kSpread = {0x8DA6B343U, 0xD8163841U, 0xCB1AB31FU, 0x165667B1U};
  Value mixed = 0U;
  // z and w add nothing at 0, so each dimension is a slice of the next.
  for (auto axis = static_cast<uint32_t>(cell.size()); axis-- > 0;)
    mixed = mixed ^ (cell[axis] * kSpread[axis] + (axis < 2 ? seed(2 + axis) : Value(0U)));
  return mixed * 0x9E3779B1U;
}

Value Site::full_hash(const Values& cell) const { return remix(quick_hash(cell)); }

Values Site::partials(Value value) const {
  Values results;
  for (const Orders& orders : wanted_) results.push_back(partial(value, fraction_, orders));
  return results;
}

Value remix(Value hash) {
  const Value product = (hash ^ (hash >> 15U)) * 0x2C1B3C6DU;
  return product ^ (product >> 16U);
}

Value quotient(Value whole, Value inverse) { return to_int(floor(fma(to_float(whole), inverse, inverse * 0.5))); }

Values digits(Value number, uint32_t base, size_t count) {
  Values result;
  for (size_t place = 0; place + 1 < count; ++place) {
    // Exact for the few thousand rounds that a loop may have.
    const Value rest = (number * (65535U / base + 1)) >> 16U;
    result.push_back(number - rest * base);
    number = rest;
  }
  result.push_back(number);
  return result;
}

}  // namespace nb
