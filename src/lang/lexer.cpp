#include "lang/lexer.h"

#include "base/text.h"
#include "base/unicode.h"

namespace nb {
namespace {

bool is_word_part(char c) { return is_letter(c) || is_digit(c); }

size_t skip(std::string_view text, size_t at, bool (*accept)(char)) {
  while (at < text.size() && accept(text[at])) ++at;
  return at;
}

size_t skip_blanks(const Text& source, size_t at) {
  const std::string_view text = source.value;
  while (true) {
    at = std::min(text.find_first_not_of(" \t\r\n", at), text.size());
    if (text.substr(at, 2) == "//") {
      at = text.find('\n', at);
    } else if (text.substr(at, 2) == "/*") {
      const size_t close = text.find("*/", at + 2);
      if (close == std::string_view::npos) fail(source.part(at, at + 2), "this comment is never closed");
      at = close + 2;
    } else {
      return at;
    }
  }
}

size_t number_end(const Text& source, size_t begin) {
  const std::string& text = source.value;
  size_t at = skip(text, begin, is_digit);
  if (text[at] == '.') at = skip(text, at + 1, is_digit);
  if (text[at] == 'e' || text[at] == 'E') {
    const size_t digits = at + (text[at + 1] == '+' || text[at + 1] == '-' ? 2 : 1);
    if (is_digit(text[digits])) at = skip(text, digits, is_digit);
  }
  if (text[at] == 'f' || text[at] == 'F') ++at;
  if (is_word_part(text[at]) || (text[at] == '.' && is_digit(text[at + 1]))) {
    const size_t end = skip(text, at + 1, is_word_part);
    fail(source.part(begin, end), quote(text.substr(begin, end - begin)) + " is not a number",
         is_letter(text[at]) ? "to multiply, write '*'" : "");
  }
  return at;
}

size_t name_end(std::string_view text, size_t at) {
  const size_t end = skip(text, at, is_word_part);
  const bool is_qualifier = text.substr(end).starts_with("::") && end + 2 < text.size() && is_letter(text[end + 2]);
  return is_qualifier ? skip(text, end + 2, is_word_part) : end;
}

}  // namespace

Token next_token(const Text& text, size_t at) {
  using enum Token::Kind;
  at = skip_blanks(text, at);
  const std::string_view all = text.value;
  const std::string_view rest = all.substr(at);
  const auto until = [&](Token::Kind kind, size_t end) { return Token{kind, all.substr(at, end - at), at}; };

  // Numbers, names and colours.
  if (rest.empty()) return until(End, at);
  if (is_digit(rest[0]) || (rest[0] == '.' && is_digit(text.value[at + 1]))) return until(Number, number_end(text, at));
  if (is_letter(rest[0])) return until(Name, name_end(all, at));
  if (rest[0] == '#') return until(Color, skip(all, at + 1, is_word_part));

  // Symbols, the longer first.
  if (rest.starts_with("**")) fail(text.part(at, at + 2), "there is no operator '**'", "a power is written '^'");
  for (const char* pair : {"<=", ">=", "==", "!=", "&&", "||"}) {
    if (rest.starts_with(pair)) return until(Symbol, at + 2);
  }
  if (std::string_view("+-*/%^<>!?:(),.=;").find(rest[0]) != std::string_view::npos) return until(Symbol, at + 1);

  const size_t bytes = decode_utf8(rest).bytes;
  fail(text.part(at, at + bytes), "unexpected character " + quote(std::string(rest.substr(0, bytes))),
       typography_hint(rest));
}

}  // namespace nb
