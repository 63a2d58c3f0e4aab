// Small 8-bit pictures that are already in memory.
#pragma once

#include "image/formats.h"

namespace nb {

// The picture has three channels from 0 to 1.
Bytes rgb_bytes(const FloatImage& picture);
// Writes and closes the file. The format must hold 8-bit RGB.
void write_still(OutputFile& file, const Format& format, const FloatImage& picture);

// A PNG file in memory.
std::string png_bytes(const Layout& layout, std::span<const uint8_t> samples);
std::string png_bytes(const FloatImage& picture);

}  // namespace nb
