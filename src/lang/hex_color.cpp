#include <charconv>

#include "lang/syntax.h"

namespace nb {

std::optional<std::vector<double>> parse_hex_color(std::string_view text) {
  if (!text.starts_with('#')) return std::nullopt;
  text.remove_prefix(1);
  if (text.size() != 3 && text.size() != 4 && text.size() != 6 && text.size() != 8) return std::nullopt;
  const size_t width = text.size() > 4 ? 2 : 1;
  std::vector<double> channels;
  for (const char* at = text.data(); at != text.data() + text.size(); at += width) {
    unsigned level = 0;
    if (std::from_chars(at, at + width, level, 16).ptr != at + width) return std::nullopt;
    channels.push_back(level / (width == 2 ? 255.0 : 15.0));
  }
  return channels;
}

}  // namespace nb
