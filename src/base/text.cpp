#include "base/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

#include "base/unicode.h"

namespace nb {
namespace {

// Edits needed to turn a into b, a swap of neighbours counting as one.
size_t edit_distance(const std::string& a, const std::string& b) {
  // The last three rows of the table of distances between prefixes.
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> old(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

template <class... Arguments>
std::string chars_of(Arguments... arguments) {
  std::array<char, 64> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), arguments...).ptr};
}

}  // namespace

bool is_identifier(std::string_view text) {
  return !text.empty() && is_letter(text[0]) &&
         std::ranges::all_of(text, [](char c) { return is_letter(c) || is_digit(c); });
}

std::string lowercase(std::string text) {
  for (char& c : text) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return text;
}

std::string trim(std::string_view text) {
  const size_t begin = text.find_first_not_of(" \t\r\n");
  if (begin == std::string_view::npos) return "";
  return std::string(text.substr(begin, text.find_last_not_of(" \t\r\n") + 1 - begin));
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  std::string result;
  size_t done = 0;
  for (size_t at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  if (done == 0) return text;
  return result.append(text, done);
}

Words split(std::string_view text, char separator) {
  Words parts(1);
  for (const char c : text) {
    if (c == separator) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  return parts;
}

std::string join(const Words& words, std::string_view separator) {
  std::string text;
  for (size_t i = 0; i < words.size(); ++i) text.append(i == 0 ? "" : separator).append(words[i]);
  return text;
}

bool contains(const Words& words, std::string_view word) { return std::ranges::find(words, word) != words.end(); }

std::string printable(std::string_view text) {
  std::string shown;
  for (size_t at = 0; at < text.size();) {
    const CodePoint point = decode_utf8(text.substr(at));
    // Marks that turn the direction of writing count too.
    const bool control = point.value < 0x20 || (point.value >= 0x7F && point.value < 0xA0) ||
                         (point.value >= 0x202A && point.value <= 0x202E) ||
                         (point.value >= 0x2066 && point.value <= 0x2069);
    if (text[at] == '\t') {
      shown += ' ';
    } else if (!point.valid || control) {
      shown += "\\x" + chars_of(point.value, 16);
    } else {
      shown += text.substr(at, point.bytes);
    }
    at += point.bytes;
  }
  return shown;
}

std::string printable_lines(std::string_view text) {
  Words lines = split(text, '\n');
  for (std::string& line : lines) line = printable(line);
  return join(lines, "\n");
}

std::string shorten(const std::string& text) { return text.size() > 80 ? text.substr(0, 77) + "..." : text; }

std::string quote(const std::string& text) { return "'" + printable(shorten(text)) + "'"; }

std::string suggest(const std::string& wrong, const Words& names) {
  if (wrong.size() > 64) return "";
  const std::string wanted = lowercase(wrong);
  const std::string* best = nullptr;
  size_t best_distance = wrong.size() / 3 + 2;
  for (const std::string& name : names) {
    if (name.size() > 64) continue;
    const size_t distance = edit_distance(wanted, lowercase(name));
    if (distance < best_distance && distance < std::max(name.size(), wrong.size())) {
      best = &name;
      best_distance = distance;
    }
  }
  if (best == nullptr) return "";
  return "did you mean " + quote(*best) + (best_distance == 0 ? "? Letter case matters" : "?");
}

std::string suggest_or_list(const std::string& wrong, const Words& names) {
  std::string near = suggest(wrong, names);
  if (!near.empty() || names.empty() || names.size() > 40) return near;
  return "choose from: " + join(names, ", ");
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string number_text(double value) {
  if (std::abs(value) < 1e15 && (value == 0 || std::abs(value) >= 1e-5))
    return chars_of(value + 0.0, std::chars_format::fixed);
  return chars_of(value);
}
std::string number_text(double value, int digits) { return chars_of(value + 0.0, std::chars_format::general, digits); }
std::string float_text(float value) { return chars_of(value); }

std::string bytes_text(double bytes) {
  constexpr std::array kUnits = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
  size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < kUnits.size(); ++unit) bytes /= 1000;
  return number_text(bytes, 3) + " " + kUnits[unit];
}

std::string hex_text(uint64_t value) {
  const std::string digits = chars_of(value, 16);
  return std::string(16 - digits.size(), '0') + digits;
}

}  // namespace nb
