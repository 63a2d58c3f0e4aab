// Applies --tile, --loop and --tile-blend to a texture.
#pragma once

#include "render/texture.h"

namespace nb {

void make_seamless(Texture& texture, const Request& request);

}  // namespace nb
