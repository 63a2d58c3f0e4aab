// The linear span of a few vectors.
#pragma once

#include <array>
#include <cmath>
#include <vector>

namespace nb {

using Vector4 = std::array<double, 4>;

inline double inner(const Vector4& a, const Vector4& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}
inline double norm(const Vector4& v) { return std::sqrt(inner(v, v)); }
inline Vector4 plus_times(Vector4 base, double factor, const Vector4& v) {
  for (size_t i = 0; i < 4; ++i) base[i] += factor * v[i];
  return base;
}

// Gram-Schmidt, keeping track of how each orthogonal vector is made from the given ones.
class Span {
 public:
  // A vector that is already in the span takes a place, and always gets the coefficient 0.
  void add(const Vector4& v) {
    std::vector<double> makeup = coefficients(v);
    for (double& share : makeup) share = -share;
    makeup.push_back(1);
    if (!contains(v)) basis_.push_back({residual(v), makeup});
    ++count_;
  }

  bool contains(const Vector4& v) const { return norm(residual(v)) <= 1e-9 * norm(v); }

  Vector4 residual(Vector4 v) const {
    for (const Orthogonal& b : basis_) v = plus_times(v, -inner(v, b.vector) / inner(b.vector, b.vector), b.vector);
    return v;
  }

  // The combination of the added vectors that comes nearest to v.
  std::vector<double> coefficients(const Vector4& v) const {
    std::vector<double> shares(count_);
    for (const Orthogonal& b : basis_) {
      for (size_t i = 0; i < b.makeup.size(); ++i)
        shares[i] += inner(v, b.vector) / inner(b.vector, b.vector) * b.makeup[i];
    }
    return shares;
  }

 private:
  struct Orthogonal {
    Vector4 vector;
    std::vector<double> makeup;  // its coefficients over the vectors added up to then
  };
  std::vector<Orthogonal> basis_;
  size_t count_ = 0;  // of vectors added, so at least the size of the basis
};

}  // namespace nb
