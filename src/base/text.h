// String helpers that do not depend on the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nb {

using Words = std::vector<std::string>;

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
// Whether a byte of UTF-8 is not the first of its character.
constexpr bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; }
bool is_identifier(std::string_view text);

std::string lowercase(std::string text);
std::string trim(std::string_view text);
std::string replace_all(std::string text, std::string_view from, std::string_view to);
Words split(std::string_view text, char separator);
std::string join(const Words& words, std::string_view separator);
bool contains(const Words& words, std::string_view word);

// Control characters and broken UTF-8 become visible escapes, so that text cannot drive a terminal.
std::string printable(std::string_view text);
std::string printable_lines(std::string_view text);
// To 80 bytes at most.
std::string shorten(const std::string& text);
// Shortened, printable, and in single quotes.
std::string quote(const std::string& text);

// "did you mean 'x'?" for the nearest name, or nothing when none is near.
std::string suggest(const std::string& wrong, const Words& names);
// As suggest, but lists every name when none is near.
std::string suggest_or_list(const std::string& wrong, const Words& names);

std::optional<double> parse_number(std::string_view text);
std::string number_text(double value);  // the shortest text that reads back exactly
std::string number_text(double value, int digits);
std::string float_text(float value);
std::string bytes_text(double bytes);
std::string hex_text(uint64_t value);

template <class Map>
Words keys_of(const Map& map) {
  Words keys;
  for (const auto& entry : map) keys.push_back(entry.first);
  return keys;
}

}  // namespace nb
