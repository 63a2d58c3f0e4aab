// The list of a render's inputs, for build tools.
#pragma once

#include <vector>

#include "base/error.h"
#include "base/files.h"

namespace nb {

// One rule, in the syntax that Make and Ninja share. Refuses a name that its reader would take for another,
// and warns of one that suits only one of the two when the reader is not known.
std::string depfile_text(const std::vector<fs::path>& outputs, const std::vector<fs::path>& inputs,
                         std::vector<Message>& warnings);

// The same file without "." and inner "..". Unlike lexically_normal, this follows a linked folder that ".." leaves.
fs::path without_detours(const fs::path& path);

}  // namespace nb
