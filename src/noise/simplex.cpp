// Simplex noise: Perlin, "Noise Hardware" (2001). The kernel's squared radius is 1/2, which leaves no crease.
#include <cmath>

#include "noise/family.h"
#include "noise/gradients.h"

namespace nb {
namespace {

// The reciprocals of the largest sums that any gradients can give, in 2D, 3D and 4D.
constexpr std::array<double, 3> kScales = {99.2, 76.8 / 2, 62.7};

uint32_t simplex_draw_bits(const NoiseSpec& spec) { return spec.dims == 4 ? 6 : 4; }

Value simplex_draw(const Site& site, const Values& cell) {
  return site.quick_hash(cell) >> (32 - simplex_draw_bits(site.spec()));
}

Values gradient_of(Value draw, size_t dims) {
  if (dims == 3) return edge_gradient(draw, 3);
  if (dims == 4) {
    // Three signs, and a zero that moves: the 32 edges of a hypercube.
    Values gradient;
    for (uint32_t axis = 0; axis < 4; ++axis)
      gradient.push_back(select(equal(draw >> 4U, axis), 0.0, signed_by(draw, axis)));
    return gradient;
  }
  // Sixteen unit vectors, none along an axis.
  const Value steep = equal(draw & 2U, 0U);
  const Value shallow = equal(draw & 1U, 0U);
  const Value longer = select(shallow, 0.98078528, 0.83146961);
  const Value shorter = select(shallow, 0.19509032, 0.55557023);
  return {select(steep, shorter, longer) * signed_by(draw, 3), select(steep, longer, shorter) * signed_by(draw, 2)};
}

// Corner `step` of a simplex is upper along the axes of the `step` largest fractions.
Value is_upper(const Values& fraction, size_t axis, size_t step) {
  Values at_most(fraction.size(), truth(true));  // at_most[k]: no more than k fractions come before this one
  for (size_t other = 0; other < fraction.size(); ++other) {
    if (other == axis) continue;
    const Value after = other < axis ? fraction[other] < fraction[axis] : fraction[other] <= fraction[axis];
    for (size_t k = fraction.size() - 1; k-- > 0;)
      at_most[k] = (at_most[k] & after) | (k > 0 ? at_most[k - 1] : truth(false));
  }
  return step == 0 ? truth(false) : at_most[step - 1];
}

Values simplex_evaluate(const Site& site) {
  const auto dims = static_cast<double>(site.dims());
  const double unskew = (1 - 1 / std::sqrt(dims + 1)) / dims;
  const Values& fraction = site.fraction();
  const Value total = dot(fraction, Values(site.dims(), 1.0));

  Value sum = 0.0;
  for (size_t step = 0; step <= site.dims(); ++step) {
    // Find this corner of the simplex, and the unskewed offset from it.
    const Value back = fma(total, -unskew, static_cast<double>(step) * unskew - (step == site.dims() ? 1 : 0));
    Values upper;
    Values offset;
    Value falloff = -0.5;
    for (size_t axis = 0; axis < site.dims(); ++axis) {
      upper.push_back(is_upper(fraction, axis, step));
      offset.push_back(fraction[axis] + back - (step == site.dims() ? Value(0.0) : select(upper.back(), 1.0, 0.0)));
      falloff = fma(offset.back(), offset.back(), falloff);
    }

    // Add its gradient, under the fourth power of 1/2 less the squared distance.
    falloff = min(0.0, falloff);
    falloff = falloff * falloff;
    sum = fma(falloff * falloff, dot(gradient_of(draw_at(site, upper), site.dims()), offset), sum);
  }
  return site.partials(sum * kScales.at(site.dims() - 2));
}

}  // namespace

Values skewed(const Values& point) {
  const auto dims = static_cast<double>(point.size());
  const Values ones(point.size(), 1.0);
  return add_scaled(ones, dot(point, ones) * ((std::sqrt(dims + 1) - 1) / dims), point);
}

Family simplex_family() { return {.evaluate = simplex_evaluate, .draw = simplex_draw, .draw_bits = simplex_draw_bits}; }

}  // namespace nb
