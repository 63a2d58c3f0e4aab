// Windows bitmaps. OpenImageIO's writer misstates their size, and does not declare alpha.
#pragma once

#include "image/module.h"

namespace nb {

std::unique_ptr<ModuleOutput> create_bmp(int descriptor, const Layout& layout);

}  // namespace nb
