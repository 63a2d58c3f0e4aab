// PLY, as text or in either byte order.
#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>

#include "base/text.h"
#include "mesh/model_files.h"

namespace nb {
namespace {

struct PlyType {
  std::string_view name;
  std::string_view sized_name;
  size_t bytes;
};

constexpr std::array<PlyType, 8> kPlyTypes = {{{"char", "int8", 1},
                                               {"uchar", "uint8", 1},
                                               {"short", "int16", 2},
                                               {"ushort", "uint16", 2},
                                               {"int", "int32", 4},
                                               {"uint", "uint32", 4},
                                               {"float", "float32", 4},
                                               {"double", "float64", 8}}};

struct PlyProperty {
  const PlyType* count_type = nullptr;  // of a list
  const PlyType* type = nullptr;
  std::string name{};
};

struct PlyElement {
  std::string name;
  uint64_t count = 0;
  std::vector<PlyProperty> properties{};

  std::optional<size_t> find(const Words& names) const {
    for (size_t k = 0; k < properties.size(); ++k) {
      if (contains(names, properties[k].name)) return k;
    }
    return std::nullopt;
  }
};

class PlyReader {
 public:
  explicit PlyReader(std::string_view bytes) : rest_(bytes) {}

  ScenePiece read() {
    for (const PlyElement& element : read_header()) {
      if (element.name == "vertex") {
        read_vertices(element);
      } else if (element.name == "face") {
        read_faces(element);
      } else if (element.name == "tristrips" && element.count > 0) {
        throw std::invalid_argument("triangle strips are not read from PLY; export it with faces");
      } else {
        for (uint64_t k = 0; k < element.count && !element.properties.empty(); ++k) skip_row(element);
      }
    }
    if (format_ == "ascii" ? !take_word(rest_).empty() : rest_.size() > 2)
      throw std::runtime_error("it has more data than its header says");
    if (!corner_uvs_.empty()) give_corners_their_own_vertices();
    piece_.uv_sets = piece_.uvs.empty() ? 0 : 1;
    return std::move(piece_);
  }

 private:
  static const PlyType* type_named(std::string_view name) {
    for (const PlyType& type : kPlyTypes) {
      if (name == type.name || name == type.sized_name) return &type;
    }
    throw std::runtime_error("its header has the unknown type " + quote(std::string(name)));
  }

  static uint32_t whole(double value) {
    if (!(value >= 0 && value <= UINT32_MAX) || value != std::floor(value))
      throw std::runtime_error(number_text(value) + " is not a count or an index");
    return static_cast<uint32_t>(value);
  }

  static double parse(std::string_view word) {
    if (word.empty()) throw std::runtime_error("it is cut short");
    if (word.starts_with('+')) word.remove_prefix(1);
    double value = 0;
    const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
    if (error != std::errc() || end != word.end())
      throw std::runtime_error(quote(std::string(word)) + " is not a number");
    return value;
  }

  std::vector<PlyElement> read_header() {
    if (rest_.starts_with("\xEF\xBB\xBF")) rest_.remove_prefix(3);
    if (lowercase(std::string(rest_.substr(0, 3))) != "ply") throw std::runtime_error("it does not start with 'ply'");
    std::vector<PlyElement> elements;
    for (std::string_view keyword; keyword != "end_header";) {
      const size_t end = rest_.find('\n');
      if (end == std::string_view::npos) throw std::runtime_error("it is cut short");
      std::string_view line = rest_.substr(0, end);
      rest_.remove_prefix(end + 1);

      keyword = take_word(line);
      const std::string_view word = take_word(line);
      if (keyword == "format") format_ = word;
      if (keyword == "element") elements.push_back({std::string(word), whole(parse(take_word(line)))});
      if (keyword != "property" || elements.empty()) continue;
      PlyProperty& property = elements.back().properties.emplace_back();
      if (word == "list") property.count_type = type_named(take_word(line));
      property.type = type_named(word == "list" ? take_word(line) : word);
      property.name = take_word(line);
    }
    if (!contains({"ascii", "binary_little_endian", "binary_big_endian"}, format_))
      throw std::runtime_error("its header has no known format");
    return elements;
  }

  double take(const PlyType& type) {
    if (format_ == "ascii") return parse(take_word(rest_));
    if (rest_.size() < type.bytes) throw std::runtime_error("it is cut short");
    const bool is_big = format_ == "binary_big_endian";
    uint64_t bits = 0;
    for (size_t k = 0; k < type.bytes; ++k)
      bits = bits << 8U | static_cast<uint8_t>(rest_[is_big ? k : type.bytes - 1 - k]);
    rest_.remove_prefix(type.bytes);
    if (type.name == "float") return std::bit_cast<float>(static_cast<uint32_t>(bits));
    if (type.name == "double") return std::bit_cast<double>(bits);
    const uint64_t range = uint64_t{1} << (8 * type.bytes);
    const bool is_negative = !type.name.starts_with('u') && bits >= range / 2;
    return static_cast<double>(bits) - static_cast<double>(is_negative ? range : 0);
  }

  // A property that is not a list counts as a list of one.
  const std::vector<double>& take_values(const PlyProperty& property) {
    values_.clear();
    const uint32_t count = property.count_type != nullptr ? whole(take(*property.count_type)) : 1;
    for (uint32_t k = 0; k < count; ++k) values_.push_back(take(*property.type));
    return values_;
  }

  void skip_row(const PlyElement& element) {
    for (const PlyProperty& property : element.properties) take_values(property);
  }

  void read_vertices(const PlyElement& element) {
    const std::array places = {element.find({"x"}),
                               element.find({"y"}),
                               element.find({"z"}),
                               element.find({"nx"}),
                               element.find({"ny"}),
                               element.find({"nz"}),
                               element.find({"s", "u", "texture_u", "texture_s"}),
                               element.find({"t", "v", "texture_v", "texture_t"})};
    if (!places[0] || !places[1] || !places[2]) throw std::runtime_error("its vertices lack x, y or z");
    std::vector<float> row(element.properties.size());
    const auto at = [&](size_t k) { return row[places[k].value_or(0)]; };
    for (uint64_t vertex = 0; vertex < element.count; ++vertex) {
      for (size_t k = 0; k < row.size(); ++k)
        row[k] = take_values(element.properties[k]).empty() ? 0 : static_cast<float>(values_[0]);
      piece_.positions.push_back({at(0), at(1), at(2)});
      if (places[3] && places[4] && places[5]) piece_.normals.push_back({at(3), at(4), at(5)});
      if (places[6] && places[7]) piece_.uvs.push_back({at(6), at(7)});
    }
  }

  void read_faces(const PlyElement& element) {
    check_triangle_count(element.count);
    const std::optional<size_t> corners = element.find({"vertex_indices", "vertex_index"});
    const std::optional<size_t> uvs = element.find({"texcoord"});
    if (!corners) throw std::runtime_error("its faces lack vertex_indices");
    for (uint64_t face = 0; face < element.count; ++face) {
      for (size_t k = 0; k < element.properties.size(); ++k) {
        const std::vector<double>& values = take_values(element.properties[k]);
        if (k == corners) piece_.face_sizes.push_back(static_cast<uint32_t>(values.size()));
        for (size_t n = 0; k == corners && n < values.size(); ++n) piece_.corners.push_back(whole(values[n]));
        for (size_t n = 1; k == uvs && n < values.size(); n += 2)
          corner_uvs_.push_back({static_cast<float>(values[n - 1]), static_cast<float>(values[n])});
      }
    }
  }

  void give_corners_their_own_vertices() {
    if (corner_uvs_.size() != piece_.corners.size())
      throw std::runtime_error("only some corners of its faces have UVs");
    const std::vector<Float3> positions = std::exchange(piece_.positions, {});
    const std::vector<Float3> normals = std::exchange(piece_.normals, {});
    for (uint32_t& corner : piece_.corners) {
      if (corner >= positions.size()) throw std::runtime_error("a face uses a vertex that is not there");
      piece_.positions.push_back(positions[corner]);
      if (corner < normals.size()) piece_.normals.push_back(normals[corner]);
      corner = static_cast<uint32_t>(piece_.positions.size() - 1);
    }
    piece_.uvs = std::move(corner_uvs_);
  }

  std::string_view rest_;
  std::string_view format_;
  std::vector<double> values_;
  std::vector<Float2> corner_uvs_;
  ScenePiece piece_;
};

}  // namespace

Scene read_ply(std::string_view bytes) {
  Scene scene;
  scene.pieces.push_back(PlyReader(bytes).read());
  scene.nodes.emplace_back().pieces = {0};
  return scene;
}

}  // namespace nb
