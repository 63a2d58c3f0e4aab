// Assimp silently drops a vertex that is indented or starts with ".5", all the UVs of an object in which one index is
// out of range, and whatever follows a space in a name. So it gets only lines that were checked here.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "base/text.h"
#include "base/unicode.h"
#include "mesh/model_files.h"

namespace nb {
namespace {

constexpr std::string_view kObjByteOrderMark = "\xEF\xBB\xBF";

class ObjRewriter {
 public:
  SceneFiles rewrite(std::string_view text) {
    out_.reserve(text.size() + 100);
    // Assimp reads "1/1" as a normal's index while it has seen no UV.
    out_ = "vt 0 0\n";
    rest_ = text;
    line_end_ = text.find('\n') == std::string_view::npos ? '\r' : '\n';
    while (!rest_.empty()) add_statement(take_statement());

    for (const List& list : lists_) {
      line_ = list.line_of_highest;
      if (list.highest > list.count) refuse_index(list, list.highest);
    }
    if (triangles_ == 0) throw std::runtime_error("it has no faces");
    files_.main = "model.obj";
    files_.contents[files_.main] = std::move(out_);
    return std::move(files_);
  }

 private:
  struct List {
    const char* name;
    int64_t count = 0;
    int64_t highest = 0;  // of the indices, which may point ahead
    size_t line_of_highest = 0;
  };
  using Corner = std::array<int64_t, 3>;  // position, UV and normal, from 1; 0 for none

  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::runtime_error("line " + std::to_string(line_) + ": " + cause);
  }

  [[noreturn]] void refuse_index(const List& list, int64_t index) const {
    refuse(std::string("a face uses ") + list.name + " " + std::to_string(index) + " of " + std::to_string(list.count));
  }

  std::string_view take_line() {
    std::string_view line = rest_.substr(0, rest_.find(line_end_));
    is_unfinished_ = line.size() == rest_.size();
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    ++line_;
    if (line.ends_with('\r')) line.remove_suffix(1);
    return line;
  }

  // A backslash joins lines.
  std::string_view take_statement() {
    const std::string_view line = take_line();
    if (!line.ends_with('\\') || line.starts_with('#')) return line;
    for (joined_ = line; joined_.ends_with('\\') && !rest_.empty(); joined_ += take_line()) joined_.back() = ' ';
    return joined_;
  }

  void add_statement(std::string_view line) {
    const std::string_view keyword = take_word(line);
    if (keyword == "v") return add_numbers(keyword, line, 3, lists_[0]);
    if (keyword == "vt") return add_numbers(keyword, line, 2, lists_[1]);
    if (keyword == "vn") return add_numbers(keyword, line, 3, lists_[2]);
    if (keyword == "f") return add_face(line.substr(0, line.find('#')));
    if (keyword.find('\0') != std::string_view::npos) refuse("this is not text");
    if (keyword != "o" && keyword != "g" && keyword != "usemtl") return;
    if (keyword == "o") group_.clear();
    (keyword == "o" ? object_ : keyword == "g" ? group_ : material_) = trim(line);
    is_renamed_ = true;
  }

  // Further numbers are weights or colours.
  void add_numbers(std::string_view keyword, std::string_view line, size_t count, List& list) {
    line = line.substr(0, line.find('#'));
    out_ += keyword;
    for (size_t k = 0; k < count; ++k) {
      std::string_view word = take_word(line);
      if (word.empty() && keyword == "vt" && k == 1) word = "0";
      if (word.empty()) refuse(std::string("a ") + list.name + " has too few numbers");
      if (word.starts_with('+')) word.remove_prefix(1);
      double value = 0;
      const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
      if (error != std::errc() || end != word.end() || !(std::abs(value) <= std::numeric_limits<float>::max()))
        refuse(quote(std::string(word)) + " is not a finite number");
      out_ += ' ';
      if (word.size() < 16 && is_digit(word[word.starts_with('-') ? 1 : 0]) && is_digit(word.back())) {
        out_ += word;
      } else {
        append_number(static_cast<float>(value), std::chars_format::scientific);
      }
    }
    out_ += '\n';
    ++list.count;
  }

  template <class... Value>
  void append_number(Value... value) {
    std::array<char, 32> digits{};
    out_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value...).ptr);
  }

  Corner parse_corner(std::string_view word) {
    Corner corner{};
    const char* at = word.begin();
    for (size_t k = 0; k < 3 && at != word.end(); ++k) {
      if (k > 0 && *at++ != '/') refuse(quote(std::string(word)) + " is not a corner of a face");
      if (k > 0 && (at == word.end() || *at == '/')) continue;
      int64_t index = 0;
      const auto [end, error] = std::from_chars(at, word.end(), index);
      if (error != std::errc()) refuse(quote(std::string(word)) + " is not a corner of a face");
      at = end;

      List& list = lists_[k];
      corner[k] = index < 0 ? list.count + 1 + index : index;
      if (corner[k] < 1 || corner[k] > INT32_MAX) refuse_index(list, index);
      if (corner[k] > list.highest) {
        list.highest = corner[k];
        list.line_of_highest = line_;
      }
    }
    if (at != word.end()) refuse(quote(std::string(word)) + " is not a corner of a face");
    return corner;
  }

  void add_face(std::string_view line) {
    corners_.clear();
    for (std::string_view word; !(word = take_word(line)).empty();) corners_.push_back(parse_corner(word));
    if (corners_.size() < 3 && is_unfinished_) refuse("the file ends in the middle of a face");
    if (corners_.size() < 3) return;
    check_triangle_count(triangles_ += corners_.size() - 2);

    const bool has_uvs = corners_[0][1] != 0;
    if (is_renamed_ || has_uvs != piece_has_uvs_) start_piece(has_uvs);
    out_ += 'f';
    for (const auto& [position, uv, normal] : corners_) {
      if ((uv != 0) != has_uvs || (normal != 0) != (corners_[0][2] != 0))
        refuse("only some corners of a face have a UV or a normal");
      out_ += ' ';
      append_number(position);
      if (uv != 0 || normal != 0) out_ += '/';
      if (uv != 0) append_number(uv + 1);
      if (normal != 0) out_ += '/';
      if (normal != 0) append_number(normal);
    }
    out_ += '\n';
  }

  void start_piece(bool has_uvs) {
    const std::string key = std::to_string(files_.labels.size());
    Words& names = files_.labels[key].names = {object_, group_};
    // To the standard, these are several groups. To many exporters, they are one name.
    if (group_.find(' ') != std::string::npos) {
      for (const std::string& name : split(group_, ' ')) names.push_back(name);
    }
    names.push_back(material_);
    out_ += "g " + key + "\n";
    is_renamed_ = false;
    piece_has_uvs_ = has_uvs;
  }

  std::string_view rest_;
  char line_end_ = '\n';
  size_t line_ = 0;
  bool is_unfinished_ = false;  // this line has no end
  std::string joined_;

  std::array<List, 3> lists_{{{"vertex"}, {"UV"}, {"normal"}}};
  std::vector<Corner> corners_;
  size_t triangles_ = 0;
  std::string object_;
  std::string group_;
  std::string material_;
  bool is_renamed_ = true;
  bool piece_has_uvs_ = false;

  std::string out_;
  SceneFiles files_;
};

// A line may name several libraries, but exporters also write one name with spaces in it.
void add_libraries(std::string_view line, const fs::path& folder, std::vector<fs::path>& libraries) {
  if (line.starts_with(kObjByteOrderMark)) line.remove_prefix(kObjByteOrderMark.size());
  if (take_word(line) != "mtllib") return;
  for (std::string names = replace_all(trim(line), "\\", "/"); !names.empty();) {
    const size_t extension = lowercase(names).find(".mtl ");
    const size_t end = extension == std::string::npos ? names.size() : extension + 4;
    const fs::path library = folder / names.substr(0, end);
    if (std::ranges::find(libraries, library) == libraries.end()) libraries.push_back(library);
    names = trim(names.substr(end));
  }
}

}  // namespace

SceneFiles prepare_obj(std::string text) {
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) text = to_utf8(text, "the model").text;
  return ObjRewriter().rewrite(
      std::string_view(text).substr(text.starts_with(kObjByteOrderMark) ? kObjByteOrderMark.size() : 0));
}

std::vector<fs::path> libraries_of_obj(const fs::path& path) {
  constexpr size_t kLongestLine = 1 << 16;
  constexpr size_t kMostLibraries = 1000;
  std::vector<fs::path> libraries;
  std::string pending;
  const auto scan_whole_lines = [&](std::string_view chunk) {
    pending += chunk;
    const std::string_view lines(pending.data(), pending.find_last_of("\r\n") + 1);
    for (size_t at = 0; libraries.size() < kMostLibraries && (at = lines.find("mtllib", at)) != std::string::npos;) {
      const size_t begin = lines.find_last_of("\r\n", at) + 1;
      at = lines.find_first_of("\r\n", at);
      if (at - begin < kLongestLine) add_libraries(lines.substr(begin, at - begin), path.parent_path(), libraries);
    }
    pending.erase(0, pending.size() - lines.size() > kLongestLine ? pending.size() : lines.size());
  };
  read_chunks(path, scan_whole_lines);
  scan_whole_lines("\n");
  return libraries;
}

}  // namespace nb
