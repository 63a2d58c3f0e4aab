// Judges the options that put a mesh in the solid.
#pragma once

#include "preset/job.h"

namespace nb {

// Whether the mesh holds, or gives way to another surface that the user chose.
bool mesh_in_force(const Request& request);

// Reads the mesh, and sets the sampling's origin, scale, faces and texels. Its size, axes and window must be settled.
void settle_mesh(const Job& job, SamplingSpec& sampling);

}  // namespace nb
