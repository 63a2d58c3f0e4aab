// Directions in space, for working out frames. In double precision, no product of a mesh's floats overflows.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "mesh/mesh.h"

namespace nb {

struct Arrow {
  double x = 0;
  double y = 0;
  double z = 0;

  static Arrow of(const Float3& a) { return {a[0], a[1], a[2]}; }
  static Arrow between(const Vertex& from, const Vertex& to) { return of(to.position) - of(from.position); }

  friend Arrow operator+(const Arrow& a, const Arrow& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend Arrow operator-(const Arrow& a, const Arrow& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend Arrow operator*(const Arrow& a, double k) { return {a.x * k, a.y * k, a.z * k}; }

  double dot(const Arrow& b) const { return x * b.x + y * b.y + z * b.z; }
  Arrow cross(const Arrow& b) const { return {y * b.z - z * b.y, z * b.x - x * b.z, x * b.y - y * b.x}; }
  bool is_zero() const { return dot(*this) == 0; }
  Float3 floats() const { return {static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)}; }

  // Zero stays zero.
  Arrow unit() const { return is_zero() ? Arrow{} : *this * (1 / std::sqrt(dot(*this))); }

  // The part that is at right angles to a unit normal, or zero if rounding could account for it.
  Arrow across(const Arrow& normal) const {
    const Arrow rest = *this - normal * dot(normal);
    return rest.dot(rest) > 1e-10 * dot(*this) ? rest : Arrow{};
  }

  // In radians, within 1e-7. The C library's arc cosine would give other bits on other machines, so this is the
  // polynomial 4.4.46 of Abramowitz and Stegun. Zero is at right angles to everything.
  double angle_to(const Arrow& b) const {
    const double lengths = std::sqrt(dot(*this) * b.dot(b));
    const double cosine = lengths > 0 ? dot(b) / lengths : 0;
    const double c = std::min(std::abs(cosine), 1.0);
    const double high = 0.0308918810 + c * (-0.0170881256 + c * (0.0066700901 + c * -0.0012624911));
    const double factor = 1.5707963050 + c * (-0.2145988016 + c * (0.0889789874 + c * (-0.0501743046 + c * high)));
    const double acute = std::sqrt(1 - c) * factor;
    return cosine < 0 ? std::numbers::pi - acute : acute;
  }
};

}  // namespace nb
