// Windows bitmaps. OpenImageIO's writer misstates their size, and does not declare alpha.
#pragma once

#include "image/module.h"

namespace nb {

std::unique_ptr<ModuleOutput> create_bmp(const platform::File& file, const Layout& layout);

}  // namespace nb
