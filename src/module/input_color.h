// The colour space that an input file declares.
#pragma once

#include <OpenImageIO/imageio.h>

#include "image/module.h"

namespace nb {

// Turns colours that are tagged as something else into linear sRGB, marks those that are sRGB, and warns of a tag that
// cannot be followed.
void apply_color_tags(const OIIO::ImageSpec& spec, ReadImage& image);

}  // namespace nb
