// The list of a render's inputs, for build tools.
#pragma once

#include <vector>

#include "base/files.h"

namespace nb {

// One rule, in the syntax that Make and Ninja share.
std::string depfile_text(const std::vector<fs::path>& outputs, const std::vector<fs::path>& inputs);

}  // namespace nb
