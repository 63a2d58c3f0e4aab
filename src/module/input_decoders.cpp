#include "module/input_decoders.h"

#include <webp/decode.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "base/limits.h"

namespace nb {
namespace {

FloatImage blank_rgba(size_t width, size_t height) {
  check_pixel_count(static_cast<int64_t>(width), static_cast<int64_t>(height));
  return {{width, height, 1}, 4, std::vector<float>(width * height * 4)};
}

float from_byte(uint32_t level) { return static_cast<float>(level) * (1.0F / 255); }

}  // namespace

void check_pixel_count(int64_t width, int64_t height) {
  if (width < 1 || height < 1) throw std::runtime_error("it holds no pixels");
  if (width > limits::kImagePixels / height) {
    throw std::invalid_argument("over the limit of " + std::to_string(limits::kImagePixels) +
                                " for the pixels of an input image");
  }
}

std::string file_bytes(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return std::move(bytes).str();
}

uint32_t number_at(std::string_view bytes, size_t at, size_t size, bool is_big_endian) {
  if (at > bytes.size() || size > bytes.size() - at) throw_damaged("it ends too soon");
  uint32_t number = 0;
  for (size_t k = 0; k < size; ++k)
    number = (number << 8U) | static_cast<uint8_t>(bytes[at + (is_big_endian ? k : size - 1 - k)]);
  return number;
}

// An entry is a bitmap's header, a palette, the colours and a one-bit mask, with rows from the bottom up.
std::optional<Decoded> decode_icon(const std::string& path, int page) {
  const std::string bytes = file_bytes(path);
  const auto number = [&](size_t at, size_t size) -> size_t { return number_at(bytes, at, size, false); };
  const size_t header = number(6 + 16 * static_cast<size_t>(page) + 12, 4);
  if (number(header, 4) == 0x474E5089) return std::nullopt;

  // Where each part lies.
  const size_t width = number(header + 4, 4);
  const size_t height = number(header + 8, 4) / 2;
  const size_t bits = number(header + 14, 2);
  if (std::ranges::count(std::array<size_t, 5>{1, 4, 8, 24, 32}, bits) == 0 || number(header + 16, 4) != 0)
    throw std::runtime_error("its bitmap is packed in a way that is not read; save it as a PNG");
  const size_t palette = header + number(header, 4);
  const size_t used = number(header + 32, 4);
  const size_t colors = palette + 4 * (used > 0 || bits > 8 ? used : size_t{1} << bits);
  const auto row_bytes = [&](size_t depth) { return (width * depth + 31) / 32 * 4; };
  const size_t mask = colors + height * row_bytes(bits);
  const auto packed = [&](size_t row, size_t x, size_t depth) {
    return (number(row + x * depth / 8, 1) >> (8 - depth - x * depth % 8)) % (size_t{1} << depth);
  };

  Decoded icon{blank_rgba(width, height), true};
  float* out = icon.pixels.values.data();
  for (size_t y = height; y-- > 0;) {
    const size_t row = colors + y * row_bytes(bits);
    for (size_t x = 0; x < width; ++x) {
      const size_t blue = bits > 8 ? row + x * bits / 8 : palette + 4 * packed(row, x, bits);
      for (size_t k = 3; k-- > 0;) *out++ = from_byte(number_at(bytes, blue + k, 1, false));
      *out++ = bits == 32 ? from_byte(number_at(bytes, blue + 3, 1, false))
                          : static_cast<float>(1 - packed(mask + y * row_bytes(1), x, 1));
    }
  }
  return icon;
}

// OpenImageIO multiplies the colours by alpha, whatever it is asked.
std::optional<Decoded> decode_webp(const std::string& path) {
  const std::string bytes = file_bytes(path);
  const auto* const data = reinterpret_cast<const uint8_t*>(bytes.data());
  WebPBitstreamFeatures features;
  if (WebPGetFeatures(data, bytes.size(), &features) != VP8_STATUS_OK) throw_damaged("its header cannot be read");
  if (features.has_animation != 0) return std::nullopt;
  Decoded image{blank_rgba(static_cast<size_t>(features.width), static_cast<size_t>(features.height)), true};
  Bytes levels(image.pixels.values.size());
  if (WebPDecodeRGBAInto(data, bytes.size(), levels.data(), levels.size(), features.width * 4) == nullptr)
    throw_damaged("its pixels cannot be decoded");
  std::ranges::transform(levels, image.pixels.values.begin(), from_byte);
  return image;
}

}  // namespace nb
