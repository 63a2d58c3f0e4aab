// Netpbm's greymaps and pixmaps. OpenImageIO rounds their levels to 8 or 16 bits, and not to the nearest.
#include <algorithm>
#include <charconv>

#include "module/input_decoders.h"

namespace nb {
namespace {

// Takes a decimal number from the front, after any white space and comments.
uint32_t take_decimal(std::string_view& rest) {
  const auto skip_to = [&](size_t at) { rest.remove_prefix(std::min(at, rest.size())); };
  while (true) {
    skip_to(rest.find_first_not_of(" \t\n\v\f\r"));
    if (!rest.starts_with('#')) break;
    skip_to(rest.find_first_of("\r\n"));
  }
  uint32_t number = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), number);
  if (error != std::errc()) throw_damaged("a number is missing");
  skip_to(static_cast<size_t>(end - rest.data()));
  return number;
}

}  // namespace

std::optional<Decoded> decode_netpbm(const std::string& path) {
  const std::string bytes = file_bytes(path);
  const bool is_text = bytes.starts_with("P2") || bytes.starts_with("P3");
  if (!is_text && !bytes.starts_with("P5") && !bytes.starts_with("P6")) return std::nullopt;

  // The header.
  std::string_view rest = std::string_view(bytes).substr(2);
  const uint32_t width = take_decimal(rest);
  const uint32_t height = take_decimal(rest);
  const uint32_t white = take_decimal(rest);
  if (white == 255) return std::nullopt;
  if (white < 1 || white > 65535) throw_damaged("its largest level is not from 1 to 65535");
  check_pixel_count(width, height);

  // Binary samples begin after one character of white space.
  FloatImage pixels{{width, height, 1}, bytes[1] == '3' || bytes[1] == '6' ? 3U : 1U};
  const size_t level_bytes = white > 255 ? 2 : 1;
  for (size_t k = 0; k < count_of(pixels.size) * pixels.channels; ++k) {
    const uint32_t level = is_text ? take_decimal(rest) : number_at(rest, 1 + k * level_bytes, level_bytes, true);
    pixels.values.push_back(static_cast<float>(std::min(level, white)) / static_cast<float>(white));
  }
  return Decoded{std::move(pixels)};
}

}  // namespace nb
