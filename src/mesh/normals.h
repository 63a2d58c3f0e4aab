// Normals for the vertices that have none.
#pragma once

#include "mesh/mesh.h"

namespace nb {

// Faces are flat if the mesh is faceted. Otherwise they are smooth across every edge that is not a crease.
void add_missing_normals(Mesh& mesh, int threads);

}  // namespace nb
