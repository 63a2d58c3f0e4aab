// Reads input images through OpenImageIO.
#pragma once

#include "image/module.h"

namespace nb {

ReadImage read_image_file(const ReadRequest& request);

}  // namespace nb
