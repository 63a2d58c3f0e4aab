#include "noise/cell_pattern.h"

namespace nb {

Values place_in_steps(const Site& site, const Values& steps) {
  return {site.fraction()[0] * steps[0], site.fraction()[1] * steps[1]};
}

Value whole_quotient(Value whole, Value divisor) { return floor((whole + 0.5) * (1.0 / divisor)); }

Value whole_remainder(Value whole, Value divisor) { return fma(whole_quotient(whole, divisor), -divisor, whole); }

Value hash_of_index(const Site& site, const Values& steps, const Values& index) {
  constexpr std::array<uint32_t, 2> kStepSpread = {0x9E3779B1U, 0x85EBCA77U};
  Values repeats;
  Value within = 0U;
  for (size_t axis = 0; axis < 2; ++axis) {
    repeats.push_back(to_int(whole_quotient(index[axis], steps[axis])));
    within = within + to_int(whole_remainder(index[axis], steps[axis])) * kStepSpread[axis];
  }
  return remix(site.full_hash(site.neighbour(repeats)) + within);
}

Value rectangle_edge(const Values& local, Value length) {
  return min(length * 0.5 - abs(local[0]), 0.5 - abs(local[1]));
}

Piece piece_of_bar(const Site& site, const Values& steps, const Bar& bar) {
  const Values center = {select(bar.is_vertical, bar.width, bar.length) * 0.5,
                         select(bar.is_vertical, bar.length, bar.width) * 0.5};
  const Values place = place_in_steps(site, steps);
  const Value x = (place[0] - bar.corner[0] - center[0]) / bar.width;
  const Value y = (place[1] - bar.corner[1] - center[1]) / bar.width;

  // A vertical bar is turned, and not mirrored.
  const Values local = {select(bar.is_vertical, y, x), select(bar.is_vertical, -x, y)};
  return {steps,
          bar.corner,
          center,
          local,
          rectangle_edge(local, bar.length / bar.width),
          {select(bar.is_vertical, 1.0, 0.0)}};
}

// The whole numbers are added first, so that the sum has the same bits from every cell.
Value unwrapped(const Site& site, size_t axis, Value whole, Value rest) {
  const Value cell = make_input(site.graph(), slot::kCell + static_cast<uint32_t>(axis), Type::Int);
  return to_float(cell + to_int(whole)) + rest;
}

Values partials_of_each(const Site& site, const Values& features) {
  Values results;
  for (const Value& feature : features) {
    for (const Value& result : site.partials(feature)) results.push_back(result);
  }
  return results;
}

Values pattern_features(const Site& site, const Piece& piece) {
  Values features;
  for (size_t axis = 0; axis < 2; ++axis) {
    const Value index = piece.index[axis];
    const Value steps = piece.steps[axis];
    const Value rest = (whole_remainder(index, steps) + piece.center[axis]) / steps;
    features.push_back(unwrapped(site, axis, whole_quotient(index, steps), rest));
  }
  const Value hash = remix(hash_of_index(site, piece.steps, piece.index) + piece.salt);
  features.insert(features.end(),
                  {piece.local[0], piece.local[1], max(0.0, piece.edge), to_float(hash >> 8U) * 0x1p-24});
  features.insert(features.end(), piece.extras.begin(), piece.extras.end());
  return partials_of_each(site, features);
}

size_t feature_number(const NoiseSpec& spec) {
  if (spec.is_vector()) return (spec.feature == Feature::Local ? spec.dims : 0) + spec.component;
  if (!spec.is_pattern()) return 0;
  switch (spec.feature) {
    case Feature::Edge: return 4;
    case Feature::Id: return 5;
    case Feature::Vertical: return 6;
    default: NB_ASSERT(spec.feature == Feature::Height); return 7;
  }
}

}  // namespace nb
