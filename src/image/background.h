// Finds the empty texels of a position map that has no alpha to mark them.
#pragma once

#include "image/samples.h"

namespace nb {

// Gives alpha 0 to a background of (0, 0, 0), in an image of three channels or of four. False when there is none.
bool clear_black_background(FloatImage& positions);

}  // namespace nb
