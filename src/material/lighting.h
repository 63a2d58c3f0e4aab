// A small studio: a key light, a fill light and a sky.
#pragma once

#include "graph/value.h"

namespace nb {

struct Finish {
  Values albedo;
  Value roughness;
  Value metallic;
};

// Linear colour, below 1. The normal is in the camera's space: x right, y down, z away.
Values lit(const Finish& finish, const Values& normal);
Value backdrop(const Values& uv);

}  // namespace nb
