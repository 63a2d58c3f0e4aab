// Moves the shifts of an argument to nearby ones that its function cannot tell from no shift at all.
#pragma once

#include "base/span.h"
#include "graph/noise_spec.h"

namespace nb {

// Tiling axes are the image's x, y and z, and then time.
constexpr size_t kTimeAxis = 3;

// For a function of period `unit`. `shifts` has one entry per tiling axis.
Vector4 whole_shifts(const Vector4& shifts, double unit);

struct LatticeShifts {
  std::array<Vector4, 4> by_axis{};  // how far each tiling axis moves the noise's coordinates
  std::vector<Vector4> periods{};

  Vector4 of_coordinate(size_t k) const { return {by_axis[0][k], by_axis[1][k], by_axis[2][k], by_axis[3][k]}; }
};

// For a noise, which repeats after any whole shifts once they are made its periods. It keeps its `own` periods.
LatticeShifts lattice_shifts(const std::array<Vector4, 4>& by_axis, const Periods& own, double quantum);

}  // namespace nb
