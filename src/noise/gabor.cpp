// Lagae, Lefebvre, Drettakis and Dutré, "Procedural Noise using Sparse Gabor Convolution" (2009).
// Each Gabor kernel is a wave of random phase under a Gaussian of deviation 1/4 cell, eased to nothing at one cell.
#include <cmath>

#include "noise/family.h"

namespace nb {
namespace {

constexpr double kDeviation = 0.25;

// In cycles per cell: the given vector, or one of the given length in a random direction.
Values wave_vector(const Site& site, Value hash) {
  if (site.spec().alternate) return {site.number(0), site.number(1), site.number(2)};
  const Value turns = centred(hash << 10U);
  const Value height = site.dims() == 3 ? centred(hash << 21U) * 2.0 : Value(0.0);
  const Value radius = sqrt(fma(height, -height, 1.0));
  return scaled({cos_turns(turns) * radius, sin_turns(turns) * radius, height}, site.number(0));
}

// The offset to the sample from an impulse in the cell `offset` away.
Values from_centre(const Site& site, const Values& offset, Value hash) {
  const auto bits_per_axis = static_cast<uint32_t>(32 / site.dims());
  Values apart;
  for (uint32_t axis = 0; axis < site.dims(); ++axis) {
    apart.push_back(site.fraction()[axis] - (centred(hash << (bits_per_axis * axis)) + (to_float(offset[axis]) + 0.5)));
  }
  return apart;
}

Value gabor_kernel(const Site& site, const Values& apart, Value hash) {
  const Value squared = min(1.0, dot(apart, apart));
  const Value ease = 1.0 - squared * squared * (squared * squared);
  const Value wave = remix(hash);
  return exp2(squared * (-8 * std::numbers::log2e)) * ease * ease *
         cos_turns(dot(apart, wave_vector(site, wave)) + centred(wave));
}

Values gabor_evaluate(const Site& site) {
  const bool flat = site.dims() == 2;
  const uint32_t per_cell = flat ? 12 : 16;

  // One round for each impulse of the 3 cells per axis around the sample.
  const Values sums = repeat(site.graph(), (flat ? 9 : 27) * per_cell, Values(site.output_count()),
                             [&](Value round, const Values& state) {
                               Values offset = digits(round, 3, site.dims() + 1);
                               const Value impulse = offset.back();
                               offset.pop_back();
                               for (Value& step : offset) step = step - 1U;
                               const Value hash = remix(site.full_hash(site.neighbour(offset)) + impulse * 0x9E3779B9U);
                               const Values apart = from_centre(site, offset, hash);
                               Values next = add_scaled(site.partials(gabor_kernel(site, apart, hash)), 1.0, state);
                               // Most kernels do not reach the sample, and would add exactly 0.
                               next.push_back(!(1.0 < dot(apart, apart)));
                               return next;
                             });

  // Scale to a fixed deviation. The variance is the integral of the squared Gaussian, times the mean square of a wave.
  const double variance = per_cell * (flat ? kPi / 16 : kPi / 16 * std::sqrt(kPi / 16)) / 2;
  return scaled(sums, kDeviation / std::sqrt(variance));
}

}  // namespace

Family gabor_family() { return {.evaluate = gabor_evaluate}; }

}  // namespace nb
