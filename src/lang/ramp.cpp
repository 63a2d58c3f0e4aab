// Splines follow Fritsch and Butland (1984), which cannot overshoot.
#include "lang/ramp.h"

#include <algorithm>

#include "base/assert.h"
#include "lang/oklab.h"

namespace nb {

RampCurve::RampCurve(const Ramp& ramp, const std::function<Term(const Expr&)>& expand) : oklab_(ramp.oklab) {
  NB_ASSERT(!ramp.values.empty() && ramp.values.size() == ramp.positions.size());

  // Expand the stops. The widest sets the channels, and one colour makes them all colours.
  Values positions;
  Terms stops;
  size_t channels = 1;
  for (size_t k = 0; k < ramp.values.size(); ++k) {
    const Term position = expand(ramp.positions[k]);
    if (position.size() != 1) fail(ramp.positions[k].place, "a stop's position must be a float");
    if (k > 0 && (position.parts[0] < positions.back()).constant() == 1.0)
      fail(ramp.positions[k].place, "stops must be in order, but this one lies before the one above it");
    positions.push_back(position.parts[0]);
    stops.push_back(expand(ramp.values[k]));
    channels = std::max(channels, stops.back().size());
    if (stops.back().type == MapType::Color) type_ = MapType::Color;
  }
  if (oklab_ && type_ != MapType::Color) fail(ramp.place, "\"space\": \"oklab\" needs colours as stops");

  // Widen each stop to match, and start its piece.
  for (size_t k = 0; k < stops.size(); ++k) {
    Values& parts = stops[k].parts;
    if (parts.size() == 1) parts.resize(type_ == MapType::Color ? 3 : channels, Value(parts[0]));
    if (type_ == MapType::Color && parts.size() == 3) parts.resize(channels, 1.0);
    if (parts.size() != channels)
      fail(ramp.values[k].place,
           "this stop is a " + stops[k].type_name() + ", but another has " + std::to_string(channels) + " components");
    if (oklab_) parts = to_oklab(parts);
    const Value gap = k + 1 < stops.size() ? positions[k + 1] - positions[k] : Value(0.0);
    pieces_.push_back({positions[k], select(gap > 0.0, 1.0 / gap, 0.0)});
  }

  // Fit each channel alone.
  for (size_t channel = 0; channel < channels; ++channel) {
    Values levels;
    for (const Term& stop : stops) levels.push_back(stop.parts[channel]);
    fit(levels, ramp.interpolation);
  }
}

void RampCurve::fit(const Values& levels, Ramp::Interpolation interpolation) {
  const size_t last = levels.size() - 1;
  const auto gap = [&](size_t k) { return pieces_[k + 1].start - pieces_[k].start; };
  const auto slope = [&](size_t k) { return (levels[k + 1] - levels[k]) * pieces_[k].inverse_gap; };

  // A weighted harmonic mean of the slopes on both sides, and flat at a peak.
  const auto tangent = [&](size_t k) {
    if (k == 0 || k == last) return slope(k == 0 ? 0 : k - 1);
    const Value before = fma(gap(k), 2.0, gap(k - 1));
    const Value after = fma(gap(k - 1), 2.0, gap(k));
    return select(slope(k - 1) * slope(k) > 0.0, (before + after) / (before / slope(k - 1) + after / slope(k)), 0.0);
  };

  // A smooth piece is a spline whose ends are flat.
  for (size_t k = 0; k <= last; ++k) {
    Cubic cubic = {0.0, 0.0, 0.0, levels[k]};
    if (k < last && interpolation != Ramp::Interpolation::Constant) {
      const Value rise = levels[k + 1] - levels[k];
      const bool spline = interpolation == Ramp::Interpolation::Spline;
      const Value start = spline ? tangent(k) * gap(k) : Value(0.0);
      const Value end = spline ? tangent(k + 1) * gap(k) : Value(0.0);
      cubic = {start + end - rise * 2.0, rise * 3.0 - start * 2.0 - end, start, levels[k]};
      if (interpolation == Ramp::Interpolation::Linear) cubic = {0.0, 0.0, rise, levels[k]};
    }
    pieces_[k].channels.push_back(cubic);
  }
}

Term RampCurve::at(Value position) const {
  // Select the last piece that the position has reached.
  Piece piece = pieces_[0];
  for (size_t k = 1; k < pieces_.size(); ++k) {
    const Piece& next = pieces_[k];
    const Value reached = position >= next.start;
    // The last stop holds its level: with no way to go, its start and its higher powers do not matter.
    const bool is_last = k + 1 == pieces_.size();
    if (!is_last) piece.start = select(reached, next.start, piece.start);
    piece.inverse_gap = select(reached, next.inverse_gap, piece.inverse_gap);
    for (size_t channel = 0; channel < piece.channels.size(); ++channel) {
      Cubic& cubic = piece.channels[channel];
      for (size_t i = is_last ? cubic.size() - 1 : 0; i < cubic.size(); ++i)
        cubic[i] = select(reached, next.channels[channel][i], cubic[i]);
    }
  }

  // Follow its cubics.
  const Value along = saturate((position - piece.start) * piece.inverse_gap);
  Term result{{}, type_};
  for (const Cubic& cubic : piece.channels)
    result.parts.push_back(fma(fma(fma(cubic[0], along, cubic[1]), along, cubic[2]), along, cubic[3]));
  if (oklab_) result.parts = from_oklab(result.parts);
  return result;
}

}  // namespace nb
