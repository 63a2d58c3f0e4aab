// Gives each vertex a normal and a MikkTSpace tangent, where the file has none.
#pragma once

#include "mesh/mesh.h"

namespace nb {

// The result is welded. The triangles keep their order and the order of their corners.
// The bits do not depend on the threads.
Mesh complete_frames(Mesh mesh, int threads = 1);

}  // namespace nb
