// Codecs overrun buffers and abort on some files, so images are decoded by a second copy of the program.
#pragma once

#include "image/module.h"

namespace nb {

// As ImageModule::read, with a codec's crash turned into a std::runtime_error.
ReadImage read_in_other_process(const ReadRequest& request);

}  // namespace nb
