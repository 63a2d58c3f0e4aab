#include "base/files.h"

#include <array>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include "base/error.h"
#include "base/hash.h"
#include "base/text.h"

namespace nb {

void read_chunks(const fs::path& path, const std::function<void(std::string_view)>& take) {
  const auto close = [](FILE* file) {
    if (file != stdin) std::fclose(file);
  };
  const std::unique_ptr<FILE, decltype(close)> file(path == "-" ? stdin : std::fopen(path.c_str(), "rb"), close);
  if (!file) fail_errno("read", path);
  std::array<char, 1U << 16U> chunk;
  while (const size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get())) take({chunk.data(), count});
  if (std::ferror(file.get()) != 0) fail_errno("read", path);
}

std::string read_file(const fs::path& path, size_t byte_limit) {
  std::string bytes;
  read_chunks(path, [&](std::string_view chunk) {
    bytes += chunk;
    if (bytes.size() > byte_limit) fail_limit({}, "the file size in bytes of " + quote(path.string()), byte_limit);
  });
  return bytes;
}

std::optional<uint64_t> hash_file(const fs::path& path) {
  std::error_code error;
  if (!fs::is_regular_file(path, error)) return std::nullopt;
  uint64_t hash = 1;
  try {
    read_chunks(path, [&](std::string_view chunk) { hash = hash_bytes(chunk, hash); });
  } catch (const Error&) {
    return std::nullopt;
  }
  return hash;
}

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace nb
