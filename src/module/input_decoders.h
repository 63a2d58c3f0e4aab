// Decoders for the inputs that OpenImageIO 2.4 misreads.
#pragma once

#include <optional>
#include <string_view>

#include "image/module.h"

namespace nb {

// An image as it is stored, before its windows, orientation, alpha and colour space are heeded.
struct Decoded {
  FloatImage pixels{};
  bool has_alpha = false;
  bool is_premultiplied = false;
};

// Throws when an image is too large to be an input.
void check_pixel_count(int64_t width, int64_t height);
[[noreturn]] inline void throw_damaged(const std::string& detail) {
  throw std::runtime_error("it is damaged or cut short: " + detail);
}

std::string file_bytes(const std::string& path);
// An unsigned number that must lie within the bytes.
uint32_t number_at(std::string_view bytes, size_t at, size_t size, bool is_big_endian);

// Nothing for the colour models that only libtiff's own conversion to RGB knows.
std::optional<Decoded> decode_tiff(const std::string& path, int page);
// Nothing for an entry that is a PNG.
std::optional<Decoded> decode_icon(const std::string& path, int page);
// Nothing for bits, floats, and levels up to 255 exactly, which need no scaling.
std::optional<Decoded> decode_netpbm(const std::string& path);
// Nothing for an animation.
std::optional<Decoded> decode_webp(const std::string& path);

}  // namespace nb
