#include "terminal/paint.h"

#include <algorithm>

#include "base/assert.h"
#include "image/still.h"

namespace nb {
namespace {

std::string base64(std::string_view bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (size_t at = 0; at < bytes.size(); at += 3) {
    const size_t count = std::min<size_t>(3, bytes.size() - at);
    uint32_t group = 0;
    for (size_t k = 0; k < count; ++k) group |= uint32_t{static_cast<uint8_t>(bytes[at + k])} << (16 - 8 * k);
    for (size_t k = 0; k < 4; ++k) text += k <= count ? kDigits[group >> (18 - 6 * k) & 63U] : '=';
  }
  return text;
}

std::string paint_kitty(const std::string& png) {
  constexpr size_t kChunk = 4096;
  const std::string data = base64(png);
  std::string text;
  for (size_t at = 0; at < data.size(); at += kChunk) {
    text.append(at == 0 ? "\x1b_Ga=T,f=100,q=2," : "\x1b_G")
        .append(at + kChunk < data.size() ? "m=1;" : "m=0;")
        .append(data, at, kChunk)
        .append("\x1b\\");
  }
  return text + "\n";
}

// The nearer of xterm's colour cube and its grey ramp.
int nearest_of_256(const uint8_t* rgb) {
  const int grey = std::clamp(((rgb[0] + rgb[1] + rgb[2]) / 3 - 3) / 10, 0, 23);
  int cube = 0;
  int cube_error = 0;
  int grey_error = 0;
  for (const int level : std::span(rgb, 3)) {
    const int step = level < 48 ? 0 : std::max(1, (level - 35) / 40);
    const int shown = step == 0 ? 0 : 55 + 40 * step;
    cube = cube * 6 + step;
    cube_error += (level - shown) * (level - shown);
    grey_error += (level - 8 - 10 * grey) * (level - 8 - 10 * grey);
  }
  return grey_error < cube_error ? 232 + grey : 16 + cube;
}

// Each character shows two samples, one above the other.
std::string paint_characters(const FloatImage& picture, Protocol protocol) {
  const Bytes rgb = rgb_bytes(picture);
  const auto set_color = [&](const char* ground, const uint8_t* c) {
    return ground +
           (protocol == Protocol::Colors256
                ? "5;" + std::to_string(nearest_of_256(c))
                : "2;" + std::to_string(c[0]) + ";" + std::to_string(c[1]) + ";" + std::to_string(c[2])) +
           "m";
  };
  const auto brightness = [](const uint8_t* c) { return size_t{2} * c[0] + size_t{7} * c[1] + c[2]; };
  std::string text;
  for (size_t y = 0; y < picture.size[1]; y += 2) {
    for (size_t x = 0; x < picture.size[0]; ++x) {
      const uint8_t* const upper = &rgb[(y * picture.size[0] + x) * 3];
      const uint8_t* const lower = y + 1 < picture.size[1] ? upper + picture.size[0] * 3 : upper;
      if (protocol == Protocol::Plain) {
        text += " .:-=+*#%@"[(brightness(upper) + brightness(lower)) / 512];
      } else {
        text += set_color("\x1b[38;", upper) + (lower != upper ? set_color("\x1b[48;", lower) : "") + "\xE2\x96\x80";
      }
    }
    text += protocol == Protocol::Plain ? "\n" : "\x1b[0m\n";
  }
  return text;
}

}  // namespace

std::string paint(const FloatImage& picture, Protocol protocol) {
  NB_ASSERT(picture.channels == 3);
  if (protocol == Protocol::Sixel) return paint_sixel(picture);
  if (draws_with_characters(protocol)) return paint_characters(picture, protocol);
  const std::string png = png_bytes(picture);
  return protocol == Protocol::Kitty
             ? paint_kitty(png)
             : "\x1b]1337;File=inline=1;size=" + std::to_string(png.size()) + ":" + base64(png) + "\a\n";
}

}  // namespace nb
