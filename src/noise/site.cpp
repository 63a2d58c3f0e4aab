#include "noise/site.h"

#include "base/assert.h"
#include "graph/differentiate.h"

namespace nb {

Site::Site(Graph& graph, const NoiseSpec& spec, std::vector<Orders> wanted, std::optional<Value> cell_word)
    : graph_(graph), spec_(spec), wanted_(std::move(wanted)), cell_word_(cell_word) {
  NB_ASSERT(spec.dims >= 1 && spec.dims <= 4);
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

  // Along the axes, each coordinate is a remainder.
  if (wrap == Wrap::Straight) {
    for (size_t axis = 0; axis < dims(); ++axis)
      cell[axis] = cell[axis] - quotient(cell[axis], inverse(axis, axis)) * period(axis, axis);
    return cell;
  }

  // Otherwise, take off as many whole periods of each row as the point holds.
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

  // One remainder serves all the corners, since a step can only reach the period and not pass it.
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
    mixed = mixed ^ (cell[axis] * kSpread[axis] + (axis < 2 ? seed_word(2 + axis) : Value(0U)));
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
