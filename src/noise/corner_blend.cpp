#include "noise/corner_blend.h"

#include <algorithm>
#include <span>

namespace nb {
namespace {

// Blends the terms of a cell's corners along `axes`, the last of them first. `upper` says where the other axes stand.
Values blend(const Site& site, std::span<const size_t> axes, Values upper,
             const std::function<Values(const Values&)>& terms) {
  if (axes.empty()) return terms(upper);
  Values low = blend(site, axes.subspan(1), upper, terms);
  upper[axes[0]] = truth(true);
  const Values high = blend(site, axes.subspan(1), upper, terms);
  const Value weight = faded(site.spec().fade, site.fraction()[axes[0]]);
  for (size_t i = 0; i < low.size(); ++i) low[i] = lerp(low[i], high[i], weight);
  return low;
}

std::vector<size_t> axes_but(size_t dims, const std::vector<size_t>& left_out) {
  std::vector<size_t> axes;
  for (size_t axis = 0; axis < dims; ++axis) {
    if (std::ranges::find(left_out, axis) == left_out.end()) axes.push_back(axis);
  }
  return axes;
}

}  // namespace

Value faded(Fade fade, Value t) {
  return fade == Fade::Quintic ? quintic_fade(t) : fade == Fade::Cubic ? cubic_fade(t) : t;
}

Values blend_corners(const Site& site, const std::vector<size_t>& kept) {
  const std::vector<size_t> axes = axes_but(site.dims(), kept);
  return blend(site, axes, Values(site.dims(), truth(false)), [&](const Values& upper) {
    const Corner corner = family_of(site.spec()).corner(site, upper);
    Values terms = {corner.constant};
    for (const size_t axis : axes)
      terms[0] = fma(corner.gradient[axis], site.fraction()[axis] - select(upper[axis], 1.0, 0.0), terms[0]);
    for (const size_t axis : kept) terms.push_back(corner.gradient[axis]);
    return terms;
  });
}

}  // namespace nb
