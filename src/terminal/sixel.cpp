// DEC's Sixel graphics, with a palette of the picture's own made by median cut (Heckbert 1982).
#include <algorithm>
#include <map>
#include <utility>

#include "image/still.h"
#include "terminal/paint.h"

namespace nb {
namespace {

// Six bits of each channel.
using Shade = uint32_t;
// The shades that will share one entry of the palette.
using Box = std::span<Shade>;

uint32_t channel_of(Shade shade, size_t channel) { return shade >> (6 * channel) & 63U; }

// Its length, and its channel.
std::pair<uint32_t, size_t> longest_side(Box box) {
  std::pair<uint32_t, size_t> longest;
  for (size_t channel = 0; channel < 3; ++channel) {
    const auto [low, high] = std::ranges::minmax(box, {}, [&](Shade shade) { return channel_of(shade, channel); });
    longest = std::max(longest, {channel_of(high, channel) - channel_of(low, channel), channel});
  }
  return longest;
}

std::vector<Box> median_cut(Box all) {
  std::multimap<std::pair<uint32_t, size_t>, Box, std::greater<>> boxes = {{longest_side(all), all}};
  while (boxes.size() < 255 && boxes.begin()->first.first > 0) {
    const size_t channel = boxes.begin()->first.second;
    const Box box = boxes.extract(boxes.begin()).mapped();
    std::ranges::sort(box, {}, [&](Shade shade) { return channel_of(shade, channel); });
    for (const Box half : {box.first(box.size() / 2), box.subspan(box.size() / 2)})
      boxes.emplace(longest_side(half), half);
  }
  std::vector<Box> result;
  for (const auto& entry : boxes) result.push_back(entry.second);
  return result;
}

std::string run_lengths(const std::string& columns) {
  std::string text;
  for (size_t at = 0, end = 0; at < columns.size(); at = end) {
    end = std::min(columns.find_first_not_of(columns[at], at), columns.size());
    text += end - at > 3 ? "!" + std::to_string(end - at) + columns[at] : columns.substr(at, end - at);
  }
  return text;
}

}  // namespace

std::string paint_sixel(const FloatImage& picture) {
  const Bytes rgb = rgb_bytes(picture);
  const size_t width = picture.size[0];
  const size_t height = picture.size[1];
  const auto shade_at = [&](size_t i) {
    return Shade{rgb[3 * i]} >> 2U | Shade{rgb[3 * i + 1]} >> 2U << 6U | Shade{rgb[3 * i + 2]} >> 2U << 12U;
  };

  // List the shades that occur. Until the palette is made, the table only marks those already seen.
  Bytes entry_of(size_t{1} << 18U);
  std::vector<Shade> shades;
  for (size_t i = 0; i < width * height; ++i) {
    if (std::exchange(entry_of[shade_at(i)], 1) == 0) shades.push_back(shade_at(i));
  }

  // Declare the size and the palette. An entry is the mean of its box, in percent.
  std::string text = "\x1bP0;1q\"1;1;" + std::to_string(width) + ";" + std::to_string(height);
  uint8_t entry = 0;
  for (const Box box : median_cut(shades)) {
    text += "#" + std::to_string(entry) + ";2";
    for (size_t channel = 0; channel < 3; ++channel) {
      size_t total = 0;
      for (const Shade shade : box) total += channel_of(shade, channel);
      text += ";" + std::to_string((total * 200 / (63 * box.size()) + 1) / 2);
    }
    for (const Shade shade : box) entry_of[shade] = entry;
    ++entry;
  }

  // Draw six rows at a time, once over for each colour in them. A character holds one column's six dots.
  for (size_t top = 0; top < height; top += 6) {
    std::map<uint8_t, std::string> columns_by_color;
    for (size_t i = top * width; i < std::min(top + 6, height) * width; ++i) {
      char& column = columns_by_color.try_emplace(entry_of[shade_at(i)], width, '?').first->second[i % width];
      column = static_cast<char>(column + (1 << (i / width - top)));
    }
    for (const auto& [color, columns] : columns_by_color)
      text += "#" + std::to_string(color) + run_lengths(columns) + "$";
    if (top + 6 < height) text += "-";
  }
  return text + "\x1b\\\n";
}

}  // namespace nb
