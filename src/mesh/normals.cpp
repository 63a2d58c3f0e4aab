#include "mesh/normals.h"

#include <algorithm>

#include "mesh/arrow.h"
#include "mesh/weld.h"

namespace nb {
namespace {

// Of 50 degrees, so that a prism of eight sides is round, and one of six is not.
constexpr double kCreaseCosine = 0.6428;

bool lacks_normal(const Vertex& vertex) { return vertex.normal == Float3{}; }

class FanNormals {
 public:
  explicit FanNormals(bool is_faceted) : is_faceted_(is_faceted) {}

  void operator()(Fan& fan) {
    // Measure the faces. One without area has no normal.
    faces_.clear();
    Arrow whole;
    for (const FanCorner& corner : fan) {
      const Arrow out = Arrow::between(corner.vertex, *corner.next);
      const Arrow back = Arrow::between(corner.vertex, *corner.previous);
      const Arrow normal = out.cross(back).unit();
      faces_.push_back({normal, normal * out.angle_to(back), {}});
      whole = whole + faces_.back().weighted;
    }

    // Add up those between creases.
    groups_.find(
        fan, [&](uint32_t a) { return !is_faceted_ && !faces_[a].normal.is_zero(); },
        [&](uint32_t a, uint32_t b) { return faces_[a].normal.dot(faces_[b].normal) > kCreaseCosine; });
    for (size_t index = 0; index < fan.size(); ++index) {
      const uint32_t leader = groups_.leader_of(index);
      if (leader != FanGroups::kNone) faces_[leader].group_sum = faces_[leader].group_sum + faces_[index].weighted;
    }

    // Take the best normal that exists.
    for (size_t index = 0; index < fan.size(); ++index) {
      if (!lacks_normal(fan[index].vertex)) continue;
      const uint32_t leader = groups_.leader_of(index);
      Arrow normal = leader == FanGroups::kNone ? Arrow{} : faces_[leader].group_sum;
      if (normal.is_zero()) normal = faces_[index].normal;
      if (normal.is_zero()) normal = whole;
      if (normal.is_zero()) normal = {0, 0, 1};
      fan[index].vertex.normal = normal.unit().floats();
    }
  }

 private:
  struct Face {
    Arrow normal;
    Arrow weighted;   // by the corner's angle, so that it does not matter how a polygon was cut up
    Arrow group_sum;  // if it leads a group
  };

  bool is_faceted_;
  std::vector<Face> faces_;
  FanGroups groups_;
};

}  // namespace

void add_missing_normals(Mesh& mesh, int threads) {
  if (std::none_of(mesh.vertices.begin(), mesh.vertices.end(), lacks_normal)) return;
  edit_and_weld(mesh, WeldBy::Position, FanNormals(mesh.is_faceted), threads);
}

}  // namespace nb
