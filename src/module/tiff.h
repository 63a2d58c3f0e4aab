// TIFF and .tx straight through libtiff. OpenImageIO's writer rewrites its directory every few seconds, so its bytes
// would depend on the clock.
#pragma once

#include "image/module.h"

namespace nb {

// A tiled file is a texture, with a page for each level. Any other has a page for each slice.
std::unique_ptr<ModuleOutput> create_tiff(const platform::File& file, const Layout& layout, bool is_tiled);

}  // namespace nb
