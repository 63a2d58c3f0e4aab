// Reading whole files, and finding the program's own.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "platform/process.h"

namespace nb {

namespace fs = std::filesystem;

// Hands the file over in chunks whose sizes depend on its length alone. "-" is standard input.
void read_chunks(const fs::path& path, const std::function<void(std::string_view)>& take);
std::string read_file(const fs::path& path, size_t byte_limit = SIZE_MAX);
// Nothing when the path is not a readable regular file.
std::optional<uint64_t> hash_file(const fs::path& path);

// Empty when the variable is not set.
std::string environment(const char* name);
using platform::program_path;

}  // namespace nb
