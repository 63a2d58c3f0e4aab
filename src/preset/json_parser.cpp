// nlohmann/json does the parsing. A cursor follows it from token to token, to give each value its place.
#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "base/limits.h"
#include "base/unicode.h"
#include "preset/json.h"

namespace nb {
namespace {

using SourcePtr = std::shared_ptr<const Source>;

size_t string_end(const std::string& text, size_t at) {
  for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\' ? 1U : 0U;
  return std::min(at + 1, text.size());
}

// Comments and trailing commas become spaces, so that offsets hold.
std::string strict_text(const SourcePtr& source) {
  std::string text = source->text;
  size_t comma = std::string::npos;
  char previous = '[';
  for (size_t at = 0; (at = text.find_first_not_of(" \t\r\n", at)) != std::string::npos;) {
    const char c = text[at];
    if (c == '\0') fail({source, "", at, 1}, "not valid JSON: it holds a zero byte");
    if (c == '/' && (text[at + 1] == '/' || text[at + 1] == '*')) {
      const bool is_block = text[at + 1] == '*';
      const size_t close = is_block ? text.find("*/", at + 2) : std::min(text.find_first_of("\r\n", at), text.size());
      if (close == std::string::npos) fail({source, "", at, 2}, "this comment is never closed");
      for (; at < close + (is_block ? 2 : 0); ++at) text[at] = ' ';
      continue;
    }
    if ((c == ']' || c == '}') && comma != std::string::npos) text[comma] = ' ';
    comma = c == ',' && previous != '[' && previous != '{' ? at : std::string::npos;
    previous = c;
    at = c == '"' ? string_end(text, at) : at + 1;
  }
  return text;
}

class TreeBuilder {
 public:
  TreeBuilder(const SourcePtr& source, bool is_guessed)
      : source_(source), text_(strict_text(source)), is_guessed_(is_guessed) {}

  Json run() {
    nlohmann::json::sax_parse(text_, this);
    return std::move(root_);
  }

  bool null() { return scalar(Json::Kind::Null); }
  bool boolean(bool /*value*/) { return scalar(Json::Kind::Bool); }
  bool number_integer(int64_t /*value*/) { return scalar(Json::Kind::Number); }
  bool number_unsigned(uint64_t /*value*/) { return scalar(Json::Kind::Number); }
  bool number_float(double /*value*/, const std::string& /*text*/) { return scalar(Json::Kind::Number); }
  static bool binary(const nlohmann::json::binary_t& /*value*/) { return false; }
  bool start_object(size_t /*size*/) { return open(Json::Kind::Object); }
  bool start_array(size_t /*size*/) { return open(Json::Kind::Array); }
  bool end_object() { return end_array(); }

  bool string(const std::string& value) {
    const Text text = string_text(value, path());
    if (is_guessed_ && may_name_a_file() && !looks_western(value)) fail_encoding(text.place);
    return put({Json::Kind::String, text});
  }

  bool end_array() {
    at_ = token_start() + 1;
    Json finished = std::move(open_.back().json);
    open_.pop_back();
    return put(std::move(finished));
  }

  bool key(const std::string& name) {
    Open& object = open_.back();
    const Text& text = object.json.keys.emplace_back(string_text(name, object.json.place().key));
    if (!object.keys.insert(name).second)
      fail(text.place, "duplicate key " + quote(name), "one of the two would be lost; remove or rename it");
    return true;
  }

  bool parse_error(size_t /*position*/, const std::string& /*token*/, const nlohmann::json::exception& error) {
    const size_t at = token_start();
    const std::string what = error.what();
    const size_t dash = what.find(" - ");
    std::string cause = dash == std::string::npos ? "this number is too large"
                                                  : what.substr(dash + 3, what.find("; last read") - dash - 3);
    if (cause.starts_with("invalid string: control character")) cause = "this string is not closed on its line";
    const std::string_view line = std::string_view(text_).substr(at, text_.find('\n', at) - at);
    const Place place{source_, open_.empty() ? "" : path(), at, 1};
    if (is_broken_by_encoding(at)) fail_encoding(place);
    fail(place, "not valid JSON: " + shorten(cause), hint(at, line));
  }

 private:
  struct Open {
    Json json;
    std::set<std::string> keys{};
  };

  // Elsewhere, other scripts can only be prose, which changes no result.
  bool may_name_a_file() const {
    return std::ranges::none_of(open_, [](const Open& open) {
      return !open.json.keys.empty() &&
             contains({"description", "$schema", "maps", "let", "ramps", "expr"}, open.json.keys.back().value);
    });
  }

  // The second byte of a two-byte character can be that of a backslash, and ISO-2022 shifts with an escape.
  bool is_broken_by_encoding(size_t at) const {
    const size_t start = at == 0 ? 0 : text_.rfind('\n', at - 1) + 1;
    const std::string_view line = std::string_view(text_).substr(start, text_.find('\n', at) - start);
    const auto is_split = [](char first, char second) { return is_continuation(first) && second == '\\'; };
    return line.find("\x1b$") != std::string::npos ||
           (is_guessed_ && std::ranges::adjacent_find(line, is_split) != line.end());
  }

  [[noreturn]] static void fail_encoding(const Place& place) {
    fail(place, "this text is not UTF-8, but in a legacy encoding such as Shift-JIS, GBK, Big5 or Windows-1251",
         "the file does not say which; save it as UTF-8");
  }

  std::string hint(size_t at, std::string_view line) const {
    if (at > 1 && text_[at - 1] == ',' && is_digit(text_[at - 2]) && is_digit(text_[at]))
      return "decimals take a point, not a comma";
    if (std::string advice = find_typography_hint(line); !advice.empty()) return advice;
    if (text_[at] == '\'' || text_[at] == '#' || is_letter(text_[at])) return "keys and strings go in double quotes";
    return at_ > 0 && at < text_.size() && text_.find_first_of(",:", at_) > at
               ? "is a comma or a colon missing before this?"
               : "";
  }

  size_t token_start() const { return std::min(text_.find_first_not_of(" \t\r\n,:", at_), text_.size()); }

  // Of the value that comes next.
  std::string path() const {
    if (open_.empty()) return "";
    const Json& parent = open_.back().json;
    const std::string& above = parent.place().key;
    if (parent.is(Json::Kind::Array)) return shorten(above + "[" + std::to_string(parent.items.size()) + "]");
    return parent.keys.empty() ? above
                               : shorten(above + (above.empty() ? "" : ".") + shorten(parent.keys.back().value));
  }

  Text string_text(const std::string& value, const std::string& key) {
    const size_t begin = token_start() + 1;
    at_ = string_end(text_, begin - 1);
    Text text{value, {source_, key, begin, at_ - 1 - begin}};
    if (text.place.length == value.size()) return text;
    for (size_t at = begin; text.offsets.size() < value.size();) {
      const size_t bytes = decode_utf8(std::string_view(value).substr(text.offsets.size())).bytes;
      text.offsets.insert(text.offsets.end(), bytes, static_cast<uint32_t>(at));
      at += text_[at] != '\\' ? bytes : text_[at + 1] != 'u' ? 2 : bytes == 4 ? 12 : 6;
    }
    text.offsets.push_back(static_cast<uint32_t>(at_ - 1));
    return text;
  }

  bool scalar(Json::Kind kind) {
    const size_t begin = token_start();
    at_ = std::min(text_.find_first_not_of(kind == Json::Kind::Number ? "0123456789+-.eE" : "truefalsn", begin),
                   text_.size());
    return put({kind, {text_.substr(begin, at_ - begin), {source_, path(), begin, at_ - begin}}});
  }

  bool open(Json::Kind kind) {
    const Place place{source_, path(), token_start(), 1};
    at_ = place.offset + 1;
    if (open_.size() == limits::kJsonDepth) fail_limit(place, "the nesting depth of JSON", limits::kJsonDepth);
    open_.push_back({{kind, {"", place}}});
    return true;
  }

  bool put(Json value) {
    if (++values_ > limits::kJsonValues) fail_limit(value.place(), "the values in a JSON file", limits::kJsonValues);
    (open_.empty() ? root_ : open_.back().json.items.emplace_back()) = std::move(value);
    return true;
  }

  SourcePtr source_;
  std::string text_;
  bool is_guessed_;
  size_t at_ = 0;
  size_t values_ = 0;
  std::vector<Open> open_;
  Json root_;
};

}  // namespace

Json parse_json(const std::string& bytes, const std::string& name) {
  Utf8Text decoded = to_utf8(bytes, name);
  return TreeBuilder(std::make_shared<Source>(Source{name, std::move(decoded.text)}), decoded.is_guessed).run();
}

}  // namespace nb
