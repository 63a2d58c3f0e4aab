#include "base/unicode.h"

#include <algorithm>
#include <array>
#include <optional>

#include "base/error.h"
#include "base/text.h"
#include "platform/charset.h"

namespace nb {
namespace {

using namespace std::string_view_literals;

// Windows-1252 differs from Latin-1 only in 0x80 to 0x9F.
constexpr std::array<uint16_t, 32> kWindows1252 = {0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                                   0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD,
                                                   0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                                   0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};

// A JSON file starts with ASCII, so the zero bytes give a wide encoding away even without a mark.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.substr(2, 2) == "\0\0"sv && bytes[0] != 0) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return "UTF-16BE";
  return nullptr;
}

std::u32string points_of(std::string_view text) {
  std::u32string points;
  for (; !text.empty(); text.remove_prefix(decode_utf8(text).bytes)) points += decode_utf8(text).value;
  return points;
}

Utf8Text with_strays_as_windows_1252(std::string_view bytes) {
  Utf8Text result;
  while (!bytes.empty()) {
    const CodePoint point = decode_utf8(bytes);
    result.text += encode_utf8(!point.valid && point.value < 0xA0 ? kWindows1252[point.value - 0x80] : point.value);
    result.is_guessed = result.is_guessed || !point.valid;
    bytes.remove_prefix(point.bytes);
  }
  return result;
}

// The bytes of kana are next to unused in other code pages.
std::optional<std::string> as_shift_jis(const std::string& bytes) {
  const auto is_kana = [](char32_t point) { return point >= 0x3041 && point <= 0x30F6; };
  std::optional<std::string> text = platform::convert_to_utf8(bytes, "CP932");
  return text && std::ranges::any_of(points_of(*text), is_kana) ? text : std::nullopt;
}

}  // namespace

CodePoint decode_utf8(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return {lead, 1, true};
  const CodePoint broken{lead, 1, false};
  const size_t bytes = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < bytes) return broken;
  uint32_t value = lead & (0x7FU >> bytes);
  for (size_t i = 1; i < bytes; ++i) {
    if (!is_continuation(text[i])) return broken;
    value = (value << 6U) | (static_cast<uint8_t>(text[i]) & 0x3FU);
  }
  const bool overlong = (bytes == 3 && value < 0x800) || (bytes == 4 && value < 0x10000);
  if (overlong || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000)) return broken;
  return {value, bytes, true};
}

std::string encode_utf8(uint32_t point) {
  if (point < 0x80) return {static_cast<char>(point)};
  const uint32_t bytes = point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  std::string text(bytes, '\0');
  for (size_t i = bytes - 1; i > 0; --i, point >>= 6U) text[i] = static_cast<char>(0x80U | (point & 0x3FU));
  text[0] = static_cast<char>((0xFF00U >> bytes) | point);
  return text;
}

Utf8Text to_utf8(const std::string& bytes, const std::string& name) {
  Utf8Text result;
  if (const char* encoding = wide_encoding(bytes)) {
    const std::optional<std::string> converted = platform::convert_to_utf8(bytes, encoding);
    if (!converted) fail({}, quote(name) + " starts like " + encoding + " text but is not", "save it as UTF-8");
    result.text = *converted;
  } else {
    result = with_strays_as_windows_1252(bytes);
    if (result.is_guessed && !looks_western(result.text)) {
      if (const std::optional<std::string> japanese = as_shift_jis(bytes)) result = {*japanese};
    }
  }

  // Drop byte order marks.
  size_t start = 0;
  while (result.text.compare(start, 3, "\xEF\xBB\xBF") == 0) start += 3;
  result.text.erase(0, start);
  return result;
}

bool looks_western(std::string_view text) {
  constexpr std::u32string_view kLetters = U"ŠšŒœŽžŸ";
  constexpr std::u32string_view kSigns = U"\u00A0¡£§©ª«®°²´µ·º»¿–—‘’“”…€™";
  size_t run = 0;
  bool follows_sign = false;
  for (const char32_t point : points_of(text)) {
    const bool is_sign = kSigns.find(point) != std::u32string_view::npos;
    const bool is_accented = (point >= 0xC0 && point <= 0xFF) || kLetters.find(point) != std::u32string_view::npos;
    run = point < 0x80 ? 0 : run + 1;
    if (run > 2 || (run == 2 && (is_sign || follows_sign)) || (run > 0 && !is_sign && !is_accented)) return false;
    follows_sign = is_sign;
  }
  return true;
}

std::string typography_hint(std::string_view text) {
  if (text.empty()) return "";
  const uint32_t point = decode_utf8(text).value;
  if ((point >= 0x2018 && point <= 0x201F) || point == 0xAB || point == 0xBB) {
    return "that is a typographic quote; type a plain \" instead";
  }
  if ((point >= 0x2010 && point <= 0x2015) || point == 0x2212)
    return "that is a typographic dash; type a plain - instead";
  if (point == 0xD7 || point == 0xB7 || point == 0x2217) return "that is a typographic times sign; type * instead";
  if (point == 0xA0 || point == 0x202F || (point >= 0x2000 && point <= 0x200D) || point == 0xFEFF || point == 0x3000) {
    return "that is a typographic or invisible space; type a plain space instead";
  }
  return "";
}

std::string find_typography_hint(std::string_view text) {
  for (; !text.empty(); text.remove_prefix(decode_utf8(text).bytes)) {
    std::string hint = typography_hint(text);
    if (!hint.empty()) return hint;
  }
  return "";
}

}  // namespace nb
