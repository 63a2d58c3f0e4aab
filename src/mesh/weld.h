// Rebuilds a mesh's vertices, fan by fan.
#pragma once

#include <cstdint>
#include <functional>

#include "mesh/fan.h"
#include "mesh/mesh.h"

namespace nb {

// What corners must have in common to be in one fan.
enum class WeldBy : uint8_t { Position, PositionNormalAndUv };

// Lets `edit` change the vertex of each corner of each fan. Then corners that are equal share a vertex, and vertices
// that no triangle uses are gone. Threads call copies of `edit`, so it may keep scratch memory.
void edit_and_weld(Mesh& mesh, WeldBy by, const std::function<void(Fan&)>& edit, int threads);

}  // namespace nb
