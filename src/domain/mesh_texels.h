// A mesh as two fields that a plan can read: the triangle that each sub-sample lies on, and a record of each triangle.
// The plan interpolates, so a sub-sample costs four bytes here, and a device gets the same bits.
#pragma once

#include <memory>
#include <optional>

#include "domain/sampling_spec.h"
#include "mesh/mesh.h"

namespace nb {

// Where the parts of a record begin. Each is given at the first corner, and then as the steps to the other two.
namespace mesh_record {
constexpr uint32_t kPlace = 0;     // on the image, in sub-samples
constexpr uint32_t kPosition = 6;  // from the pivot, in the units of p, and not yet turned
constexpr uint32_t kNormal = 15;
constexpr uint32_t kTangent = 24;
constexpr uint32_t kUv = 33;  // v is down
constexpr uint32_t kHandedness = 39;
constexpr uint32_t kSize = 40;
}  // namespace mesh_record

struct MeshTexels {
  std::shared_ptr<const Mesh> mesh{};  // with complete frames, in its own coordinates
  // The number of each sub-sample's record, or -1. UDIM tiles lie below one another.
  std::shared_ptr<const FloatImage> owners{};
  std::shared_ptr<const FloatImage> records{};
  bool has_gaps = false;  // whether any owner may be -1
  double spacing = 1;     // the usual distance between neighbouring samples, in the units of p
  std::vector<Message> warnings{};
};

struct MeshSetting {
  std::shared_ptr<const Mesh> mesh;
  Place place;
  Point pivot{};                    // the point of the mesh that lies at the sampling's origin
  std::optional<size_t> padding{};  // nothing for all
  bool lies_by_uv = false;          // the image does not depend on the solid
  int threads = 1;
};

// By the UVs, or for View::Mesh by the camera.
std::shared_ptr<const MeshTexels> make_mesh_texels(const MeshSetting& setting, const SamplingSpec& sampling);

}  // namespace nb
