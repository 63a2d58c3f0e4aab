// Tangents as Morten Mikkelsen's MikkTSpace defines them for triangles.
//
// Corners with the same position, normal and UV are one vertex. Around it, triangles that share edges and are mirrored
// alike in UV space form a group. The group's tangent is the mean of their directions of growing u, each laid in the
// plane of the normal and weighted by its corner's angle in that plane. A triangle without UV area adds nothing and
// joins any group. One with two corners at a point borrows the tangent of the vertex's first group.
#pragma once

#include "mesh/mesh.h"

namespace nb {

// Every vertex must have a normal. A tangent that is parallel to it counts as missing. The mesh ends up welded.
void add_missing_tangents(Mesh& mesh, int threads);

}  // namespace nb
