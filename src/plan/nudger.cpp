#include "plan/nudger.h"

#include <algorithm>

#include "plan/cell_motion.h"

namespace nb {
namespace {

// In periods, over a whole tile. This lets 0.3333 stand for a third.
constexpr double kUnseenDrift = 0.01;
// As a share of the shift over a tile: some tens of roundings in float32.
constexpr double kCenterBias = 0x1p-19;

}  // namespace

Id Nudger::to_whole_units(Id id, double unit) {
  const Vector4 shift = motions_[id].shift;
  if (norm(shift) == 0) return id;
  const Vector4 target = whole_shifts(shift, unit);
  for (size_t axis = 0; axis < 4; ++axis) {
    const size_t reported = nudges_.size();
    report(axis, {shift[axis] / unit}, {target[axis] / unit}, norm(shift) / unit);
    if (nudges_.size() > reported) judge_by_slope(motions_[id].staircase, unit, nudges_.back());
  }
  return to_shift(id, target, {unit, 0, [&](const Vector4& other) { return whole_shifts(other, unit); }});
}

Id Nudger::to_shift(Id id, const Vector4& target, const Absorber& absorber) {
  id = clear_of_steps(id, target);

  // What the shift lacks.
  const Motion motion = motions_[id];
  Vector4 missing{};
  for (size_t axis = 0; axis < 4; ++axis)
    missing[axis] = shifts_differ(target[axis], motion.shift[axis]) ? target[axis] - motion.shift[axis] : 0;
  if (norm(missing) == 0) {
    motions_[id].shift = target;
    return id;
  }

  // Share what is missing among the carriers.
  std::map<Id, Stair> stairs;
  const Ids carriers = carriers_for(motion, stairs);
  Span span;
  for (const Id carrier : carriers)
    span.add(is_center(graph_, carrier) ? motions_[carrier].shift : motions_.shift_of_carrier(carrier));
  const std::vector<double> shares = span.coefficients(missing);

  // Add each carrier's share.
  Value result(graph_, id);
  for (size_t k = 0; k < shares.size(); ++k) {
    if (!(std::abs(shares[k]) > 1e-12 * norm(missing))) continue;
    result = fma(Value(graph_, carriers[k]), shares[k], result);
    const auto stair = stairs.find(carriers[k]);
    for (size_t axis = 0; axis < 4 && stair != stairs.end(); ++axis) {
      if (missing[axis] != 0) warn_of_step(stair->second, shares[k], motion.shift, axis, absorber);
    }
  }
  motions_[result.id()] = {target, motion.carriers, motion.staircase};
  return result.id();
}

void Nudger::report(size_t axis, const Vector4& from, const Vector4& to, double steepest) {
  const double moved = norm(plus_times(to, -1, from));
  if (moved > 1e-9 * norm(from))
    nudges_.push_back(
        {graph_.current_place(), axis, norm(from), norm(to), moved / (norm(to) > 0 ? norm(from) : steepest)});
}

// A brick that straddles the tile's edge may have its centre right on it, and so on a step of a floor or of `cell`.
// Without a bias, rounding could put its two halves on different sides of that step.
Id Nudger::clear_of_steps(Id id, const Vector4& target) {
  const Motion motion = motions_[id];
  if (std::ranges::none_of(motion.carriers, [&](Id carrier) { return is_center(graph_, carrier); })) return id;
  const Id biased = (Value(graph_, id) + norm(target) * kCenterBias).id();
  motions_[biased] = motion;
  return biased;
}

// In order of preference. Along an axis where slopes cancel, as in a - fract(a), only the steps may carry a nudge.
// `stairs` gets the stair of each carrier that has one.
Ids Nudger::carriers_for(const Motion& motion, std::map<Id, Stair>& stairs) {
  Ids carriers = motion.carriers;
  for (const Stair& stair : motion.staircase.stairs) {
    if (graph_[stair.source].op == Op::Floor) stairs[stair.source] = stair;
    for (const TileAxis& tiled : axes_) {
      const size_t axis = tiled.axis;
      if (motion.staircase.slope[axis] != 0 || motion.shift[axis] == 0 || stair.counts[axis] == 0) continue;
      std::erase(carriers, tiled.carrier.id());
      stairs[carriers.emplace_back(motions_.carrier_of(stair))] = stair;
    }
  }
  for (const TileAxis& tiled : axes_) carriers.push_back(tiled.carrier.id());
  return carriers;
}

// Adds to the latest nudge along the axis.
void Nudger::warn_of_step(const Stair& stair, double change, const Vector4& shift, size_t axis,
                          const Absorber& absorber) {
  if (std::abs(change * stair.counts[axis]) <= kUnseenDrift * absorber.period ||
      std::abs(change) <= absorber.quiet_share * std::abs(stair.offset))
    return;
  const auto fits = [&](double count) {
    const Vector4 other = plus_times(shift, stair.offset * (count / std::abs(stair.counts[axis]) - 1), stair.counts);
    return std::abs(absorber.fit(other)[axis] - other[axis]) <= kUnseenDrift * absorber.period;
  };
  const auto nudge = std::ranges::find(nudges_.rbegin(), nudges_.rend(), axis, &Nudge::axis);
  if (nudge != nudges_.rend())
    nudge->step_warning = step_warning(stair, axis, change, absorber.period, nudge->place, fits);
}

// A slope beside steps takes the whole nudge, so the nudge is judged against that slope and not against their sum.
void Nudger::judge_by_slope(const Staircase& staircase, double unit, Nudge& nudge) const {
  const auto climbs = [&](const Stair& stair) {
    return graph_[stair.source].op == Op::Floor && stair.counts[nudge.axis] != 0;
  };
  const double moved = std::abs(nudge.to - nudge.from);
  const double slope = std::abs(staircase.slope[nudge.axis]) / unit;
  if (moved > kUnseenDrift && slope > 0 && std::ranges::any_of(staircase.stairs, climbs))
    nudge.change = std::max(nudge.change, moved / slope);
}

}  // namespace nb
