// WebP straight through libwebp. OpenImageIO's writer divides colours by their alpha, whatever it is told.
#pragma once

#include "image/module.h"

namespace nb {

std::unique_ptr<ModuleOutput> create_webp(const platform::File& file, const Layout& layout);

}  // namespace nb
