// Where samples lie: the request's options, checked against each other.
#pragma once

#include "plan/axis_tables.h"
#include "preset/request.h"

namespace nb {

struct Geometry {
  Domain domain = Domain::Flat;
  View view = View::None;
  Size3 size{};
  bool is_volume = false;
  bool corners = false;
  Point origin{};
  Point extent{};
  std::array<Point, 3> axes{};  // the image's right, down and depth, in the solid
  std::array<bool, 3> tile{};
  bool loop = false;
  Window window{};
  size_t faces = 1;
  size_t frames = 1;
  bool is_animated = false;
  double time = 0;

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
  Moment moment(size_t frame, size_t face) const;
  double sample_count() const;
};

// A position map brings its own size.
Geometry make_geometry(const Request& request, const FloatImage* positions = nullptr);

inline const Words kFaceNames = {"px", "nx", "py", "ny", "pz", "nz"};

}  // namespace nb
