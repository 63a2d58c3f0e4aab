// Text as editors save it, turned into UTF-8.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace nb {

struct CodePoint {
  uint32_t value;
  size_t bytes;
  bool valid;
};

// The first character of a non-empty text; a broken sequence gives its first byte.
CodePoint decode_utf8(std::string_view text);
std::string encode_utf8(uint32_t point);

struct Utf8Text {
  std::string text;
  bool is_guessed = false;  // stray bytes were read as Windows-1252, and may be in another code page
};

// Accepts UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and Shift-JIS that has kana to show it.
Utf8Text to_utf8(const std::string& bytes, const std::string& name);
// Whether a text could be in a Western language. Other scripts, read as Windows-1252, give runs of accents and signs.
bool looks_western(std::string_view text);

// Advice for a text that starts with a word processor's quote, dash or space; otherwise empty.
std::string typography_hint(std::string_view text);
// The same for the first such character anywhere in the text.
std::string find_typography_hint(std::string_view text);

}  // namespace nb
