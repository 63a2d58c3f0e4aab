// A small studio: four soft boxes, between a bright ceiling and a dark floor.
#pragma once

#include "graph/value.h"

namespace nb {

struct Finish {
  Values albedo;
  Value roughness;
  Value metallic;
  Value occlusion;  // 1 in the open
};

// Linear colour, below 1. The normal is in the camera's space: x right, y down, z away.
Values lit(const Finish& finish, const Values& normal);
Value backdrop(const Values& uv);

}  // namespace nb
