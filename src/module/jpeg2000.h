// Lossless JPEG 2000 straight through OpenJPEG. OpenImageIO's writer fails in silence below 32 samples a side, and does
// not mark alpha.
#pragma once

#include "image/module.h"

namespace nb {

// Without its boxes, the file is a bare codestream.
std::unique_ptr<ModuleOutput> create_jpeg2000(const platform::File& file, const Layout& layout, bool has_boxes,
                                              int threads);

}  // namespace nb
