#include "mesh/frames.h"

#include "mesh/normals.h"
#include "mesh/tangents.h"

namespace nb {

Mesh complete_frames(Mesh mesh, int threads) {
  add_missing_normals(mesh, threads);
  add_missing_tangents(mesh, threads);
  return mesh;
}

}  // namespace nb
