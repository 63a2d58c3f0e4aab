// Joins the wanted pieces of a scene into one mesh.
#pragma once

#include "mesh/read_mesh.h"
#include "mesh/scene.h"

namespace nb {

// Throws as model_files.h says for a bad file, and an Error, whose place has only a key, for a bad choice of part or
// UVs.
Mesh flatten_scene(Scene scene, const MeshFile& file);

}  // namespace nb
