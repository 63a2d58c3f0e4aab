// The slopes whose normal occlusion is taken about.
//
// Centred differences would tilt the samples on both sides of a cliff, and those at the bottom of a groove towards the
// nearer wall. These are level beside a cliff, lie between the walls in a groove, and are as good elsewhere.
#pragma once

#include "plan/lattice.h"

namespace nb {

constexpr int64_t kSlopeMargin = 2;

// Fills `slopes` for the box, along x and along y. The heights are those of `held`, which must include the margin.
void surface_slopes(const float* heights, const Box& held, const Box& box, const Point& spacing,
                    const std::array<float*, 2>& slopes);

}  // namespace nb
