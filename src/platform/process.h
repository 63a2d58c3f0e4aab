// This process, and those that started it.
#pragma once

#include <string>
#include <vector>

#include "platform/file.h"

namespace nb::platform {

uint64_t process_id();
// Empty when it is unknown.
fs::path program_path();
// The names of the parent processes, nearest first.
std::vector<std::string> ancestor_names();
// The first file that a shell would find for the pattern, with a leading tilde expanded.
std::optional<std::string> first_glob_match(const std::string& pattern);

}  // namespace nb::platform
