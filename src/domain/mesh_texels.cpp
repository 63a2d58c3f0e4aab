#include "domain/mesh_texels.h"

#include <cmath>

#include "base/assert.h"
#include "base/limits.h"
#include "mesh/camera.h"
#include "mesh/padding.h"
#include "mesh/rasterise.h"
#include "mesh/uv_layout.h"

namespace nb {
namespace {

// A few collapsed faces are usual, and do no harm.
constexpr double kNotableUnmappedShare = 0.01;

std::string percentage(double share) {
  return (share < 0.001 ? "under 0.1" : number_text(std::round(1000 * share) / 10)) + "%";
}

class TexelMaker {
 public:
  TexelMaker(const MeshSetting& setting, const SamplingSpec& sampling)
      : setting_(setting),
        sampling_(sampling),
        mesh_(*setting.mesh),
        side_(sampling.window.subsamples[0]),
        size_{sampling.size[0] * side_, sampling.size[1] * side_},
        texels_{.mesh = setting.mesh, .warnings = mesh_.warnings} {
    if (size_[0] * size_[1] > limits::kMeshSamples / sampling.faces)
      fail_limit(sampling.size_place, "the samples of a mesh, with its sub-samples and tiles", limits::kMeshSamples);
    owners_ = {{size_[0], size_[1] * sampling.faces, 1},
               1,
               std::vector<float>(size_[0] * size_[1] * sampling.faces, kNoOwner)};
  }

  MeshTexels by_camera() {
    const Photograph picture = photograph(mesh_, owners_of(0), setting_.threads, setting_.place);
    add_records(picture.footprints, owners_of(0));
    texels_.has_gaps = true;
    texels_.spacing = picture.spacing * static_cast<double>(side_) * sampling_.scale;
    return finished();
  }

  MeshTexels by_uv() {
    const MeshAreas areas = areas_of(mesh_);
    const Padding padding{setting_.padding, static_cast<int64_t>(side_)};
    const UvCanvas canvas{{owners_of(0).width, owners_of(0).height}, padding.samples_per_texel, sampling_.udim_tiles};
    const std::vector<Footprints> images = lay_flat(mesh_, canvas, setting_.place);
    NB_ASSERT(images.size() == sampling_.faces && areas.uv > 0);

    UvCoverage total;
    for (size_t face = 0; face < images.size(); ++face) {
      const UvCoverage coverage = rasterise(mesh_, images[face], owners_of(face), setting_.threads);
      total = {total.covered + coverage.covered, total.contested + coverage.contested};
      pad(images[face], owners_of(face), padding, setting_.threads);
      add_records(images[face], owners_of(face));
    }

    if (total.covered == 0 && setting_.padding == 0) {
      fail(setting_.place, "the UVs cover the centre of no texel, so --padding 0 would leave the image empty",
           "give a larger --size, or more padding");
    }
    if (!setting_.lies_by_uv) warn_of_layout(areas, total);
    texels_.has_gaps = setting_.padding.has_value();
    const double texels = areas.uv * static_cast<double>(count_of(sampling_.size));
    texels_.spacing = std::sqrt((areas.surface - areas.unmapped) / texels) * sampling_.scale;
    return finished();
  }

 private:
  Owners owners_of(size_t face) {
    const size_t count = size_[0] * size_[1];
    return {std::span(owners_.values).subspan(face * count, count), static_cast<int64_t>(size_[0]),
            static_cast<int64_t>(size_[1])};
  }

  void warn_of_layout(const MeshAreas& areas, const UvCoverage& coverage) {
    if (coverage.contested > 0) {
      const double share = static_cast<double>(coverage.contested) / static_cast<double>(coverage.covered);
      texels_.warnings.push_back(
          {"the UVs overlap: " + percentage(share) +
               " of the covered texels belong to several points of the solid, and show only the first",
           setting_.place,
           "unwrap the model without overlaps; or pick one object or material with --part, another UV set with --uv, "
           "or put {udim} in the file name"});
    }
    if (areas.unmapped > kNotableUnmappedShare * areas.surface) {
      texels_.warnings.push_back(
          {percentage(areas.unmapped / areas.surface) + " of the surface has UVs with no area, and so gets no texels",
           setting_.place, "unwrap those faces, or pick another UV set with --uv"});
    }
  }

  void warn_if_far_out() {
    float farthest = 0;
    for (size_t axis = 0; axis < 3; ++axis)
      farthest = std::max({farthest, -mesh_.bounds.low[axis], mesh_.bounds.high[axis]});
    if (farthest * 0x1p-23 * sampling_.scale <= texels_.spacing || texels_.spacing == 0) return;
    texels_.warnings.push_back({"the mesh reaches " + number_text(farthest, 3) +
                                    " from its origin, where float32 rounds its vertices by more than a sample",
                                setting_.place, "move it to the origin before you export it"});
  }

  // Only footprints that own a sample get a record, and the owners then name the records.
  void add_records(const Footprints& footprints, const Owners& owners) {
    std::vector<float> renumbered(footprints.size(), kNoOwner);
    std::vector<uint32_t> used;
    const size_t first = records_.size() / mesh_record::kSize;
    for (float& owner : owners.numbers) {
      if (owner == kNoOwner) continue;
      const auto number = static_cast<uint32_t>(owner);
      if (renumbered[number] == kNoOwner) {
        renumbered[number] = static_cast<float>(first + used.size());
        used.push_back(number);
      }
      owner = renumbered[number];
    }

    records_.resize((first + used.size()) * mesh_record::kSize);
#pragma omp parallel for num_threads(setting_.threads)
    for (size_t k = 0; k < used.size(); ++k)
      write_record(footprints[used[k]], std::span(records_).subspan((first + k) * mesh_record::kSize));
  }

  void write_record(const Footprint& footprint, std::span<float> record) const {
    const auto vertex = [&](size_t corner) -> const Vertex& {
      return mesh_.vertices[mesh_.triangles[footprint.triangle][corner]];
    };
    const auto write = [&](size_t start, size_t components, const auto& value_at) {
      for (size_t k = 0; k < components; ++k) {
        const double first = value_at(0, k);
        record[start + k] = static_cast<float>(first);
        for (size_t corner = 1; corner < 3; ++corner)
          record[start + corner * components + k] = static_cast<float>(value_at(corner, k) - first);
      }
    };

    write(mesh_record::kPlace, 2,
          [&](size_t corner, size_t k) { return static_cast<double>(footprint.corners[corner][k]) / kFixedOne; });
    write(mesh_record::kPosition, 3,
          [&](size_t corner, size_t k) { return (vertex(corner).position[k] - setting_.pivot[k]) * sampling_.scale; });
    write(mesh_record::kNormal, 3, [&](size_t corner, size_t k) { return vertex(corner).normal[k]; });
    write(mesh_record::kTangent, 3, [&](size_t corner, size_t k) { return vertex(corner).tangent[k]; });
    write(mesh_record::kUv, 2,
          [&](size_t corner, size_t k) { return k == 0 ? double{vertex(corner).uv[0]} : 1.0 - vertex(corner).uv[1]; });
    record[mesh_record::kHandedness] = vertex(0).handedness;
  }

  MeshTexels finished() {
    if (!setting_.lies_by_uv) warn_if_far_out();
    // A sample without an owner reads the first record, and drops what it finds.
    records_.resize(std::max<size_t>(records_.size(), mesh_record::kSize));
    const Size3 size = {mesh_record::kSize, records_.size() / mesh_record::kSize, 1};
    texels_.records = std::make_shared<FloatImage>(FloatImage{size, 1, std::move(records_)});
    texels_.owners = std::make_shared<FloatImage>(std::move(owners_));
    return std::move(texels_);
  }

  const MeshSetting& setting_;
  const SamplingSpec& sampling_;
  const Mesh& mesh_;
  size_t side_;                 // of a texel, in sub-samples
  std::array<size_t, 2> size_;  // of an image, in sub-samples
  MeshTexels texels_;
  FloatImage owners_;
  std::vector<float> records_;
};

}  // namespace

std::shared_ptr<const MeshTexels> make_mesh_texels(const MeshSetting& setting, const SamplingSpec& sampling) {
  TexelMaker maker(setting, sampling);
  return std::make_shared<MeshTexels>(sampling.view == View::Mesh ? maker.by_camera() : maker.by_uv());
}

}  // namespace nb
