// A texture as a function of one point of the solid, which is what eval and export give.
#pragma once

#include "render/texture.h"

namespace nb {

// Ties the maps to `point`. Refuses a map that needs to know more about its sample than the point can tell.
void place_at_point(Texture& texture, const Request& request, const Values& point);

}  // namespace nb
