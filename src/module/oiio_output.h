// Writes, through OpenImageIO, every format of the module that has no writer of its own.
#pragma once

#include "image/module.h"

namespace nb {

std::unique_ptr<ModuleOutput> create_with_oiio(const platform::File& file, const std::string& format,
                                               const Layout& layout, int threads);

}  // namespace nb
