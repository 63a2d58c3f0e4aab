// Whether a mesh is baked into a file for each UDIM tile.
#pragma once

#include "preset/request.h"

namespace nb {

// True if the maps of a mesh are baked and an output's name has {udim}. Elsewhere that name can only be a parameter's.
bool wants_udim(const Request& request);

}  // namespace nb
