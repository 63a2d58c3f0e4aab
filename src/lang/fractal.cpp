#include "lang/fractal.h"

#include <algorithm>
#include <cmath>

#include "base/hash.h"
#include "base/limits.h"
#include "graph/elementary.h"
#include "lang/own_basis.h"

namespace nb {
namespace {

constexpr Moments kTurbulence = {0.40, 0.17};
constexpr Moments kRidged = {0.48, 0.19};
// The mean weight that one ridge octave hands to the next.
constexpr double kRidgeCarry = 0.8;
// In cells per sample. An octave fades out as it nears this.
constexpr double kFinestOctave = 0.5;

// Multiples of the golden section keep every octave and axis away from the lattice and from each other.
double octave_shift(size_t octave, size_t axis) {
  const double turn = static_cast<double>(octave * 4 + axis + 1) * 0.6180339887498949;
  return 0.12 + 0.76 * (turn - std::floor(turn));
}

Basis basis_of(const Call& call, size_t dims) {
  const Function* const function = find_function(call.word("basis"));
  if (!contains(find_option(call.function().options, "basis")->words, call.word("basis")))
    return make_own_basis(call, dims);

  const NoiseTraits traits = function->noise.value_or(NoiseTraits{});
  if (dims < traits.min_dims || dims > traits.max_dims)
    fail(call.place_of("basis"), call.word("basis") + " has no form in " + std::to_string(dims) + "D");
  return make_basis(call, *function, dims);
}

}  // namespace

Options Fractal::options(const std::string& octaves, Options own) {
  Words bases;
  for (const Function& function : noise_functions()) {
    if (function.name != "perm") bases.push_back(function.name);
  }
  Option basis =
      word_option("basis", bases, "The noise, whose own options may be given too; or your function of one point");
  basis.takes_function = true;
  const Options shared = {
      {"octaves",
       octaves,
       "How many; a fraction fades the last one in, and auto goes down to the sample spacing",
       {"auto"},
       true,
       0.001,
       limits::kOctaves},
      number_option("lacunarity", "2", 0.01, 64, "The frequency of each octave over the one before"),
      number_option("gain", "0.5", 0, 8, "The amplitude of each octave over the one before"),
      basis,
      {"textbook", "false", "The published sum: one unshifted noise, undivided", {"false", "true"}, true, 0, 1},
      seed_option()};
  own.insert(own.end(), shared.begin(), shared.end());
  return own;
}

Fractal::Fractal(const Call& call, const Values& point) : call_(call), textbook_(call.number("textbook") != 0) {
  // Settle the noise.
  basis_ = basis_of(call, point.size());
  if (!textbook_ && call.word("basis") == "noise" && !call.given("hash")) basis_.spec.hash = Hash::Integer;
  lattice_ = basis_.to_lattice(point);

  // List the octaves. An automatic count lists them all, so that the mean and the scale do not depend on the size.
  const bool automatic = call.word("octaves") == "auto";
  const double count = automatic ? automatic_count(point) : call.number("octaves");
  Octave next{1.0, 1.0, 1};
  for (int k = 0; k < (automatic ? limits::kOctaves : count); ++k) {
    const double fade = std::clamp(count - k, 0.0, 1.0);
    octaves_.push_back(automatic ? Octave{next.frequency, next.amplitude, fade}
                                 : Octave{next.frequency, next.amplitude * fade, 1});
    next = {next.frequency * call.value("lacunarity"), next.amplitude * call.value("gain"), 1};
  }
}

double Fractal::automatic_count(const Values& point) const {
  if (call_.number("gain") >= 1) fail(call_.place_of("gain"), "octaves=auto needs a gain below 1");
  if (call_.number("lacunarity") <= 1) fail(call_.place_of("lacunarity"), "octaves=auto needs a lacunarity above 1");

  // Find how far the point moves from one sample to the next.
  double rate = 0;
  for (const Value& coordinate : point) rate = std::max(rate, call_.rate_of(coordinate));
  if (!(rate > 0))
    fail(call_.place_of("octaves"), "octaves=auto cannot tell the scale of this argument",
         "give it a multiple of p, warped or not, or give a number of octaves");

  return std::max(1.0, host_log2(kFinestOctave / rate) / host_log2(call_.number("lacunarity")));
}

Fractal Fractal::layer(uint64_t number) const {
  Fractal other = *this;
  other.basis_.spec.seed = combine(basis_.spec.seed, (number + 1) << 8U);

  // A preset's function may have no noise in it for a seed to change.
  for (size_t axis = 0; basis_.own && axis < lattice_.size(); ++axis)
    other.lattice_[axis] = lattice_[axis] + 8 * octave_shift(limits::kOctaves + number, axis);
  return other;
}

Value Fractal::noise(size_t octave) const {
  // Each octave has its own seed and shift, unless the sum is the textbook's.
  Basis basis = basis_;
  const Value frequency = octaves_[octave].frequency;
  if (!textbook_) basis.spec.seed = combine(basis.spec.seed, octave + 1);
  Values point;
  for (size_t axis = 0; axis < lattice_.size(); ++axis) {
    point.push_back(fma(lattice_[axis], frequency, textbook_ ? 0 : octave_shift(octave, axis)));

    // A period grows with the frequency. One that is not known counts as not whole.
    int32_t& period = basis.spec.periods[axis][axis];
    if (period == 0) continue;
    const double cells = period * frequency.constant().value_or(0.5 / period);
    if (cells != std::floor(cells))
      fail(call_.place_of("period"), "'period' needs a lacunarity that keeps it whole at every octave",
           "--tile works with any lacunarity");
    if (cells > limits::kPeriod) fail_limit(call_.place_of("period"), "the period of an octave", limits::kPeriod);
    period = static_cast<int32_t>(cells);
  }
  return basis.at(call_.graph(), point);
}

Value Fractal::sum(bool magnitude, double mean, Value scale, Value offset) const {
  for (const Octave& octave : octaves_) offset = fma(octave.amplitude * scale, mean * (1 - octave.shown), offset);
  for (size_t k = 0; k < octaves_.size() && octaves_[k].shown > 0; ++k) {
    offset = fma(magnitude ? abs(noise(k)) : noise(k), octaves_[k].amplitude * scale * octaves_[k].shown, offset);
  }
  return offset;
}

Value Fractal::total_amplitude() const {
  Value total = 0.0;
  for (const Octave& octave : octaves_) total = total + octave.amplitude;
  return total;
}

// Independent octaves add their variances.
Value Fractal::standardised(bool magnitude, Moments from, Moments to) const {
  Value squares = 0.0;
  for (const Octave& octave : octaves_) squares = fma(octave.amplitude, octave.amplitude, squares);
  const Value scale = to.deviation / from.deviation / sqrt(squares);
  return sum(magnitude, from.mean, scale, to.mean - total_amplitude() * scale * from.mean);
}

Value Fractal::fbm() const {
  const double mean = basis_.is_signed ? 0 : moments_of(basis_).plain.mean;
  return textbook_ ? sum(false, mean, 1.0, 0.0) : standardised(false, {mean, 1}, {mean, 1});
}

Value Fractal::turbulence() const {
  const Moments magnitude = moments_of(basis_).magnitude;
  return textbook_ ? sum(true, magnitude.mean, 1.0, 0.0) : standardised(true, magnitude, kTurbulence);
}

Value Fractal::billow() const {
  const Moments magnitude = moments_of(basis_).magnitude;
  return textbook_ ? sum(true, magnitude.mean, 2.0, -total_amplitude())
                   : standardised(true, magnitude, {2 * kTurbulence.mean - 1, 2 * kTurbulence.deviation});
}

Value Fractal::ridge(size_t octave, double mean) const {
  if (octaves_[octave].shown == 0) return mean;
  const Value crest = 1.0 - abs(noise(octave));
  return fma(crest * crest, octaves_[octave].shown, mean * (1 - octaves_[octave].shown));
}

// Musgrave's sum: each octave is weighted by twice the one before, up to 1.
Value Fractal::textbook_ridged(double mean) const {
  Value total = 0.0;
  Value weight = 1.0;
  for (size_t k = 0; k < octaves_.size(); ++k) {
    const Value signal = ridge(k, mean) * weight;
    total = fma(signal, octaves_[k].amplitude, total);
    weight = saturate(signal * 2.0);
  }
  return total;
}

// The sum is nested, q0 * (a0 + q1 * (a1 + ...)), and so are its mean and its mean square.
Value Fractal::ridged() const {
  const Moments from = moments_of(basis_).ridge;
  if (textbook_) return textbook_ridged(from.mean);

  // Build all three from the finest octave outward.
  const double boost = kRidgeCarry / from.mean;
  const double carry_squared = boost * boost * (from.mean * from.mean + from.deviation * from.deviation);
  Value total = 0.0;
  Value mean = 0.0;
  Value square = 0.0;
  for (size_t k = octaves_.size(); k-- > 0;) {
    const Value amplitude = octaves_[k].amplitude;
    total = ridge(k, from.mean) * fma(total, boost, amplitude * boost);
    square = (amplitude * fma(mean, 2.0, amplitude) + square) * carry_squared;
    mean = (amplitude + mean) * kRidgeCarry;
  }

  // Move the total to the wanted moments.
  const Value scale = kRidged.deviation / sqrt(square - mean * mean);
  return fma(total, scale, kRidged.mean - mean * scale);
}

}  // namespace nb
