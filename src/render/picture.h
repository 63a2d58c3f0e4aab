// One map in memory, for commands that look at samples instead of storing them.
#pragma once

#include "engine/device.h"
#include "material/material.h"

namespace nb {

struct PictureSpec {
  SamplingSpec sampling;
  MaterialSpec material;
  DeviceSpec device;
};

struct Picture {
  Map map;
  FloatImage samples;  // frames and faces follow each other as slices
  std::vector<Message> warnings;
};

// The first map over the window, checked as a render would check it.
Picture render_picture(const PictureSpec& spec);

// As a viewer would show the map's 8-bit file: three channels from 0 to 1, with alpha over a grey checkerboard.
FloatImage as_displayed(const Picture& picture);

// The first map's channels at a point of the solid.
std::vector<float> values_at_point(const Material& material, const SamplingSpec& sampling, const Point& point);

}  // namespace nb
