// The domain: where samples lie.
//
//     SamplingSpec -> Surface: p, uv, index and tangents, as functions of a sample's number
//
// A box, a sphere, a position map and a mesh each give a Surface. Maps are put on it, and know nothing more of the
// domain.
#pragma once

#include "base/text.h"
#include "domain/position_map.h"
#include "image/layout.h"
#include "plan/axis_tables.h"

namespace nb {

enum class Domain : uint8_t { Flat, Equirect, Cubemap, Positions, Mesh };
enum class View : uint8_t { Ball, Cube, Flat, Volume, Mesh, None };

inline const Words kFaceNames = {"px", "nx", "py", "ny", "pz", "nz"};

struct MeshTexels;

struct SamplingSpec {
  Domain domain = Domain::Flat;  // Flat under a view, whose samples are those of its picture
  View view = View::None;
  Size3 size{};  // of the whole, of which the window is a part
  bool is_volume = false;
  bool corners = false;  // the outer samples lie on the box's edges
  Point origin{};
  Point extent{};
  std::array<Point, 3> axes{};                     // the image's right, down and depth, in the solid; orthonormal
  std::shared_ptr<const PositionMap> positions{};  // exactly when the domain is Positions
  std::shared_ptr<const MeshTexels> mesh{};        // exactly when the domain or the view is Mesh
  double scale = 1;                                // from the units of a position map or a mesh to those of p
  Window window{};
  size_t faces = 1;               // of a cube map; or the UDIM tiles of a mesh
  std::vector<int> udim_tiles{};  // the number of each face, such as 1001; empty without {udim}
  double slice_thickness = 1;     // as a share of the step between slices; a preview shows a few thin ones

  std::array<bool, 3> tile{};  // only a box tiles
  bool loop = false;
  bool cross_fades = false;  // tiles and loops close by fading, and not by nudges

  size_t frames = 1;
  bool is_animated = false;  // else there is one frame, at `time`
  double time = 0;

  // On a surface that is no box: the image that filters work on, and that a projection lays on the surface. A box has
  // one only if filters need other samples than its own.
  std::shared_ptr<const SamplingSpec> flat{};

  Place size_place{};

  bool is_box() const { return domain == Domain::Flat && (view == View::None || view == View::Flat); }
  // Whether the window's last sample along the axis leads into its first.
  bool wraps(size_t axis) const {
    return (tile[axis] || (axis == 0 && domain == Domain::Equirect)) && window.size[axis] == size[axis];
  }
  // How many steps span the extent.
  double intervals(size_t axis) const {
    return static_cast<double>(corners ? std::max<size_t>(size[axis] - 1, 1) : size[axis]);
  }
  // Where sample 0 lies, in steps from the origin.
  double first_offset(size_t axis) const { return corners || (axis == 2 && !is_volume) ? 0 : 0.5; }
  double step(size_t axis) const { return extent[axis] / intervals(axis); }
  // How far one evaluation reaches, in steps: a whole sample, or one of its sub-samples.
  double footprint(size_t axis) const {
    return (axis < 2 ? 1 : is_volume ? slice_thickness : 0) / static_cast<double>(window.subsamples[axis]);
  }
  double time_of(size_t frame) const {
    return is_animated ? static_cast<double>(frame) / static_cast<double>(frames) : time;
  }

  // These count over the window, in all its faces and frames.
  double row_count() const {
    return static_cast<double>(window.size[1] * window.size[2]) * static_cast<double>(faces * frames);
  }
  double sample_count() const { return row_count() * static_cast<double>(window.size[0]); }
  double subsample_count() const { return sample_count() * static_cast<double>(count_of(window.subsamples)); }
};

inline const SamplingSpec& flat_sampling(const SamplingSpec& sampling) {
  return sampling.flat ? *sampling.flat : sampling;
}
// Of a box.
FlatImage flat_image(const SamplingSpec& sampling);

// The same samples in a single frame.
inline SamplingSpec still_at(SamplingSpec sampling, double time) {
  sampling.frames = 1;
  sampling.is_animated = false;
  sampling.time = time;
  return sampling;
}

}  // namespace nb
