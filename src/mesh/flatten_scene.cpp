#include "mesh/flatten_scene.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "base/text.h"
#include "base/unicode.h"
#include "mesh/model_files.h"
#include "mesh/split_face.h"

namespace nb {
namespace {

// Takes vertices from a node's coordinates to the model's.
class NodeTransform {
 public:
  explicit NodeTransform(const AffineRows& rows) : rows_(rows) {
    for (size_t k = 0; k < 3; ++k) cofactors_[k] = across(row((k + 1) % 3), row((k + 2) % 3));
    sign_ = along(row(0), cofactors_[0]) < 0 ? -1 : 1;
  }

  bool mirrors() const { return sign_ < 0; }

  Float3 position(const Float3& local) const {
    Float3 placed{};
    for (size_t k = 0; k < 3; ++k) {
      const double value = along(row(k), widen(local)) + rows_[k][3];
      if (!(std::abs(value) <= std::numeric_limits<float>::max()))
        throw std::runtime_error("an object's transform gives positions that are not finite");
      placed[k] = static_cast<float>(value);
    }
    return placed;
  }

  Vertex vertex(const ScenePiece& piece, uint32_t index) const {
    Vertex placed{position(piece.positions[index])};
    if (!piece.uvs.empty()) placed.uv = piece.uvs[index];
    if (piece.normals.empty()) return placed;
    // The inverse transpose is the cofactors over the determinant.
    const Wide normal = widen(piece.normals[index]);
    placed.normal = unit_or_zero({sign_ * along(cofactors_[0], normal), sign_ * along(cofactors_[1], normal),
                                  sign_ * along(cofactors_[2], normal)});
    if (piece.tangents.empty() || placed.normal == Float3{}) return placed;

    const Wide tangent = widen(piece.tangents[index]);
    const double side = along(across(normal, tangent), widen(piece.bitangents[index]));
    if (side == 0) return placed;
    placed.tangent = unit_or_zero({along(row(0), tangent), along(row(1), tangent), along(row(2), tangent)});
    if (placed.tangent != Float3{}) placed.handedness = side * sign_ < 0 ? -1 : 1;
    return placed;
  }

 private:
  using Wide = std::array<double, 3>;

  static Wide widen(const Float3& v) { return {v[0], v[1], v[2]}; }
  static double along(const Wide& a, const Wide& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
  static Wide across(const Wide& a, const Wide& b) {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  }
  static Float3 unit_or_zero(const Wide& v) {
    const double length = std::sqrt(along(v, v));
    if (length == 0 || !std::isfinite(length)) return {};
    return {static_cast<float>(v[0] / length), static_cast<float>(v[1] / length), static_cast<float>(v[2] / length)};
  }
  Wide row(size_t k) const { return {rows_[k][0], rows_[k][1], rows_[k][2]}; }

  AffineRows rows_;
  std::array<Wide, 3> cofactors_{};
  double sign_ = 1;
};

// A piece as triangles, which count in the list of the vertices that they use.
struct SplitPiece {
  std::vector<uint32_t> used{};
  std::vector<Triangle> triangles{};
};

struct PieceInstance {
  size_t node;
  size_t piece;
};

template <class Vector>
void check_vertex_data(const std::vector<Vector>& list, size_t count, const std::string& what) {
  if (!list.empty() && list.size() != count) throw std::runtime_error("only some vertices have a " + what);
  for (const Vector& vector : list) {
    if (!std::ranges::all_of(vector, [](float value) { return std::isfinite(value); }))
      throw std::runtime_error("a " + what + " is not a finite number");
  }
}

void check_piece(const ScenePiece& piece) {
  const size_t count = piece.positions.size();
  check_vertex_data(piece.positions, count, "position");
  check_vertex_data(piece.normals, count, "normal");
  check_vertex_data(piece.uvs, count, "UV");
  check_vertex_data(piece.tangents, count, "tangent");
  check_vertex_data(piece.bitangents, count, "tangent");
  if (std::ranges::any_of(piece.corners, [&](uint32_t corner) { return corner >= count; }))
    throw std::runtime_error("a face uses a vertex that is not there");
}

SplitPiece split_piece(const ScenePiece& piece) {
  check_piece(piece);
  SplitPiece result;
  std::span<const uint32_t> corners = piece.corners;
  for (const uint32_t size : piece.face_sizes) {
    split_face(corners.first(size), piece.positions, result.triangles);
    corners = corners.subspan(size);
  }

  // A triangle with no area in space may still cover texels, but not if the same edge has no length in the UVs.
  const auto same = [&](uint32_t a, uint32_t b) {
    return piece.positions[a] == piece.positions[b] && (piece.uvs.empty() || piece.uvs[a] == piece.uvs[b]);
  };
  std::erase_if(result.triangles,
                [&](const Triangle& t) { return same(t[0], t[1]) || same(t[1], t[2]) || same(t[2], t[0]); });

  std::vector<uint32_t> numbers(piece.positions.size(), UINT32_MAX);
  for (Triangle& triangle : result.triangles) {
    for (uint32_t& corner : triangle) {
      if (numbers[corner] == UINT32_MAX) {
        numbers[corner] = static_cast<uint32_t>(result.used.size());
        result.used.push_back(corner);
      }
      corner = numbers[corner];
    }
  }
  return result;
}

class SceneFlattener {
 public:
  SceneFlattener(Scene scene, const MeshFile& file)
      : scene_(std::move(scene)), file_(file), shown_("'" + printable(file.path.string()) + "'") {}

  Mesh flatten() {
    recode_names();
    list_instances();
    split_pieces();
    measure_bounds();
    if (file_.part) keep_part(file_.part->value);
    check_uvs();
    append_instances();
    return std::move(mesh_);
  }

 private:
  // Older exporters write names in the system's code page.
  void recode_names() {
    const auto recode = [](std::string& name) {
      if (printable(name) != name) name = to_utf8(name, "a name in the model").text;
    };
    for (SceneNode& node : scene_.nodes) recode(node.name);
    for (ScenePiece& piece : scene_.pieces) std::ranges::for_each(piece.names, recode);
  }

  void list_instances() {
    std::vector<uint64_t> counts;
    for (const ScenePiece& piece : scene_.pieces) {
      uint64_t& count = counts.emplace_back();
      for (const uint32_t size : piece.face_sizes) count += std::max(size, 2U) - 2;
    }
    uint64_t total = 0;
    for (size_t node = 0; node < scene_.nodes.size(); ++node) {
      for (const uint32_t piece : scene_.nodes[node].pieces) {
        check_triangle_count(total += counts.at(piece));
        instances_.push_back({node, piece});
      }
    }
  }

  void split_pieces() {
    split_.resize(scene_.pieces.size());
    std::set<size_t> done;
    for (const PieceInstance& instance : instances_) {
      if (done.insert(instance.piece).second) split_[instance.piece] = split_piece(scene_.pieces[instance.piece]);
    }
    std::erase_if(instances_, [&](const PieceInstance& instance) { return split_[instance.piece].triangles.empty(); });
    if (instances_.empty()) throw std::runtime_error("it has no faces");
  }

  void measure_bounds() {
    MeshBounds& bounds = mesh_.bounds;
    bounds.low.fill(std::numeric_limits<float>::max());
    bounds.high.fill(std::numeric_limits<float>::lowest());
    for (const auto& [node, piece] : instances_) {
      const NodeTransform transform(scene_.nodes[node].to_world);
      for (const uint32_t index : split_[piece].used) {
        const Float3 position = transform.position(scene_.pieces[piece].positions[index]);
        for (size_t k = 0; k < 3; ++k) {
          bounds.low[k] = std::min(bounds.low[k], position[k]);
          bounds.high[k] = std::max(bounds.high[k], position[k]);
        }
      }
    }
  }

  // Every name that picks it, with its object's first.
  Words names_of(const PieceInstance& instance) const {
    Words names = scene_.pieces[instance.piece].names;
    names.insert(names.begin(), scene_.nodes[instance.node].name);
    for (size_t node = instance.node; node != 0;) names.push_back(scene_.nodes[node = scene_.nodes[node].parent].name);
    std::erase(names, "");
    return names;
  }

  static Words first_few(const std::set<std::string>& names) {
    constexpr size_t kMostListed = 20;
    Words few;
    for (const std::string& name : names) {
      if (few.size() < kMostListed) few.push_back(quote(name));
    }
    if (names.size() > few.size()) few.push_back("and " + std::to_string(names.size() - few.size()) + " more");
    return few;
  }

  void keep_part(const std::string& part) {
    std::set<std::string> known;
    std::erase_if(instances_, [&](const PieceInstance& instance) {
      const Words names = names_of(instance);
      known.insert(names.begin(), names.end());
      return !contains(names, part);
    });
    if (!instances_.empty()) return;
    std::string hint = suggest(part, {known.begin(), known.end()});
    if (hint.empty()) hint = known.empty() ? "nothing in it has a name" : "it has " + join(first_few(known), ", ");
    fail({nullptr, "--part"}, shown_ + " has no object or material " + quote(part), hint);
  }

  void check_uvs() {
    const std::string subject = file_.part ? quote(file_.part->value) + " in " + shown_ : shown_;
    size_t sets = 0;
    for (const PieceInstance& instance : instances_) sets = std::max(sets, scene_.pieces[instance.piece].uv_sets);
    if (sets == 0 && file_.needs_uvs) {
      fail({}, subject + " has no UVs, so no texture can be baked for it",
           "unwrap it (in Blender: UV > Smart UV Project) and export it with UVs, or look at it with --view mesh");
    }
    if (file_.uv_set > 0 && file_.uv_set >= sets) {
      fail({nullptr, "--uv"}, subject + " has no UV set " + std::to_string(file_.uv_set),
           "it has " + std::to_string(sets) + ", and they are counted from 0");
    }
    mesh_.has_uvs = sets > 0;
    if (!file_.needs_uvs) return;

    std::set<std::string> bare;
    std::erase_if(instances_, [&](const PieceInstance& instance) {
      if (file_.uv_set < scene_.pieces[instance.piece].uv_sets) return false;
      const Words names = names_of(instance);
      bare.insert(names.empty() ? "(unnamed)" : names[0]);
      return true;
    });
    if (bare.empty()) return;
    const std::string lack = file_.uv_set == 0 ? "no UVs" : "no UV set " + std::to_string(file_.uv_set);
    mesh_.warnings.push_back(
        {"faces of " + shown_ + " with " + lack + " are left out: " + join(first_few(bare), ", ")});
  }

  void append_instances() {
    size_t vertices = 0;
    for (const PieceInstance& instance : instances_) vertices += split_[instance.piece].used.size();
    mesh_.vertices.reserve(vertices);
    for (const auto& [node, piece] : instances_) {
      const NodeTransform transform(scene_.nodes[node].to_world);
      const auto first = static_cast<uint32_t>(mesh_.vertices.size());
      for (const uint32_t index : split_[piece].used)
        mesh_.vertices.push_back(transform.vertex(scene_.pieces[piece], index));
      for (Triangle triangle : split_[piece].triangles) {
        if (transform.mirrors()) std::swap(triangle[1], triangle[2]);
        mesh_.triangles.push_back({first + triangle[0], first + triangle[1], first + triangle[2]});
      }
    }
  }

  Scene scene_;
  const MeshFile& file_;
  std::string shown_;
  std::vector<PieceInstance> instances_;
  std::vector<SplitPiece> split_;
  Mesh mesh_;
};

}  // namespace

Mesh flatten_scene(Scene scene, const MeshFile& file) { return SceneFlattener(std::move(scene), file).flatten(); }

}  // namespace nb
