#include "base/error.h"

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "base/text.h"

namespace nb {
namespace {

constexpr size_t kContextBytes = 90;

size_t count_characters(std::string_view text) {
  return static_cast<size_t>(std::ranges::count_if(text, [](char c) { return !is_continuation(c); }));
}

// The line around a place, and under it a caret.
std::string excerpt(const std::string& text, size_t line_start, size_t offset, size_t length) {
  const size_t line_end = std::min(text.find_first_of("\r\n", offset), text.size());
  size_t from = offset - std::min(offset - line_start, kContextBytes);
  size_t to = std::min(line_end, offset + kContextBytes);
  while (from < offset && (is_continuation(text[from]) || text[from] == ' ' || text[from] == '\t')) ++from;
  while (to < line_end && is_continuation(text[to])) ++to;

  const std::string before = printable(text.substr(from, offset - from));
  const size_t marked = count_characters(std::string_view(text).substr(offset, std::min(length, to - offset)));
  return "\n    " + before + printable(text.substr(offset, to - offset)) + "\n    " +
         std::string(count_characters(before), ' ') + "^" + std::string(std::max<size_t>(marked, 1) - 1, '~');
}

}  // namespace

Text Text::standalone(const std::string& name, const std::string& value) {
  return {value, {std::make_shared<Source>(Source{name, value}), "", 0, value.size()}, {}};
}

Place Text::part(size_t begin, size_t end) const {
  const auto at = [&](size_t i) {
    return offsets.empty() ? place.offset + i : offsets[std::min(i, offsets.size() - 1)];
  };
  return {place.source, place.key, at(begin), at(end) - at(begin)};
}

std::string Place::excerpt() const { return source ? shorten(source->text.substr(offset, length)) : ""; }

std::pair<size_t, size_t> Place::line_and_column() const {
  const std::string_view head = std::string_view(source->text).substr(0, offset);
  return {static_cast<size_t>(std::ranges::count(head, '\n')) + 1,
          count_characters(head.substr(head.rfind('\n') + 1)) + 1};
}

std::string Message::format(const std::string& severity) const {
  std::string where = "noisebake";
  std::string shown;
  if (place.source) {
    const std::string& text = place.source->text;
    const size_t offset = std::min(place.offset, text.size());
    const size_t line_start = std::string_view(text).substr(0, offset).rfind('\n') + 1;  // npos wraps to 0
    const auto [line, column] = place.line_and_column();
    where = printable(place.source->name) + ":" + std::to_string(line) + ":" + std::to_string(column);
    shown = excerpt(text, line_start, offset, place.length);
  }
  const std::string key = place.key.empty() ? "" : (place.source ? "in " : "") + printable(shorten(place.key)) + ": ";
  return where + ": " + severity + ": " + key + printable_lines(cause) + shown +
         (hint.empty() ? "" : "\n  " + printable(hint));
}

void fail(const Place& place, const std::string& cause, const std::string& hint) {
  throw Error(Exit::BadInput, {cause, place, hint});
}

void fail_limit(const Place& place, const std::string& what, uint64_t limit) {
  fail(place, "over the limit of " + std::to_string(limit) + " for " + what);
}

void fail_io(const std::string& action, const std::string& path, const std::string& reason) {
  throw Error(Exit::Io, {"cannot " + action + " '" + printable(path) + "': " + reason});
}

void fail_errno(const std::string& action, const std::string& path) {
  fail_io(action, path, std::generic_category().message(errno));
}

}  // namespace nb
