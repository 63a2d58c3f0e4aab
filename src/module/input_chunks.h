// Adds to a file's description what its chunks say and OpenImageIO passes over.
#pragma once

#include <OpenImageIO/imageio.h>

namespace nb {

void read_png_chunks(const std::string& path, OIIO::ImageSpec& spec);
void read_webp_chunks(const std::string& path, OIIO::ImageSpec& spec);

}  // namespace nb
