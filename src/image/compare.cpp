#include "image/compare.h"

#include <zlib.h>

#include <cstring>
#include <fstream>

#include "base/error.h"
#include "base/hash.h"
#include "image/module.h"

namespace nb {
namespace {

constexpr size_t kBufferBytes = size_t{1} << 16U;

// What shapes a file's samples, and where they start.
struct FileHeader {
  std::string shape{};
  std::streamoff start = 0;
  bool is_gzip = false;
};

FileHeader nrrd_header(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  FileHeader header;
  for (std::string line; std::getline(file, line) && !line.empty();) {
    if (line.starts_with("type:") || line.starts_with("sizes:")) header.shape += line;
    if (line.starts_with("encoding: gz")) header.is_gzip = true;
  }
  header.start = file.tellg();
  return header;
}

FileHeader ktx2_header(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  FileHeader header{std::string(48, '\0')};
  file.read(header.shape.data(), 48);

  // The samples start with the smallest level, which is the last in the index.
  uint32_t levels = 0;
  std::memcpy(&levels, &header.shape[40], sizeof(levels));
  file.seekg(80 + 24 * (std::max<std::streamoff>(levels, 1) - 1));
  file.read(reinterpret_cast<char*>(&header.start), sizeof(header.start));
  return header;
}

bool same_bytes_from(const fs::path& a, std::streamoff a_start, const fs::path& b, std::streamoff b_start) {
  std::array<std::ifstream, 2> files = {std::ifstream(a, std::ios::binary), std::ifstream(b, std::ios::binary)};
  if (!files[0].seekg(a_start) || !files[1].seekg(b_start)) return false;
  std::array<std::string, 2> buffers;
  while (files[0] && buffers[0] == buffers[1]) {
    for (size_t k = 0; k < 2; ++k) {
      buffers[k].resize(kBufferBytes);
      buffers[k].resize(static_cast<size_t>(files[k].read(buffers[k].data(), kBufferBytes).gcount()));
    }
  }
  return buffers[0] == buffers[1] && files[0].eof();
}

// Null when the file cannot be read from there.
gzFile open_gzip(const fs::path& path, std::streamoff start) {
  try {
    return gzdopen(platform::File::open_to_read(path).release_at(static_cast<uint64_t>(start)), "rb");
  } catch (const std::system_error&) {
    return nullptr;
  }
}

// zlib passes data through when it is not gzip.
std::optional<uint64_t> inflated_hash(const fs::path& path, std::streamoff start) {
  gzFile file = open_gzip(path, start);
  if (file == nullptr) return std::nullopt;
  std::string buffer(kBufferBytes, '\0');
  uint64_t hash = 1;
  int count = 0;
  while ((count = gzread(file, buffer.data(), kBufferBytes)) > 0)
    hash = hash_bytes({buffer.data(), static_cast<size_t>(count)}, hash);
  return gzclose(file) == Z_OK && count == 0 ? std::optional(hash) : std::nullopt;
}

bool same_pixels(const fs::path& a, const fs::path& b) {
  try {
    const FloatImage first = read_image({a, ImageUse::Stored}).pixels;
    const FloatImage second = read_image({b, ImageUse::Stored}).pixels;
    return first.size == second.size && first.channels == second.channels && first.values == second.values;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

bool same_bytes(const fs::path& a, const fs::path& b) { return same_bytes_from(a, 0, b, 0); }

bool same_samples(const fs::path& a, const fs::path& b, const Format& format) {
  if (same_bytes(a, b)) return true;
  if (format.uses_module() || format.name() == "png") return same_pixels(a, b);

  // These two may differ in their labels alone, and NRRD in its compression too.
  if (format.name() != "nrrd" && format.name() != "ktx2") return false;
  const auto read_header = format.name() == "nrrd" ? nrrd_header : ktx2_header;
  const FileHeader first = read_header(a);
  const FileHeader second = read_header(b);
  if (first.shape != second.shape) return false;
  if (!first.is_gzip && !second.is_gzip) return same_bytes_from(a, first.start, b, second.start);
  const std::optional<uint64_t> hash = inflated_hash(a, first.start);
  return hash && hash == inflated_hash(b, second.start);
}

}  // namespace nb
