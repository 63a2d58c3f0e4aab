// Which maps of which preset are wanted, and how.
#pragma once

#include "base/demand.h"
#include "domain/projection.h"
#include "material/input_images.h"

namespace nb {

struct MaterialSpec {
  std::shared_ptr<const Preset> preset;
  std::map<std::string, Parameter> params{};
  std::shared_ptr<InputImages> images{};  // copies of the spec share them, so each is loaded once
  // Under a view: the map that gives its colour, or "" for none; and then the others that it reads, where they exist.
  // One that the preset does not define is derived, if it can be.
  Words maps{};
  Place map_place{};
  double own_extent = 1;  // the width of the preset's own box, whichever box is rendered
  uint64_t seed = 0;
  bool packed_alpha = false;
  std::optional<Projection> projection{};  // else each map gets the one that it needs
  Chosen<bool> directx{};
  Chosen<bool> displace{};

  // These take the place of what the maps say of themselves.
  Chosen<std::optional<MapType>> type{};
  Chosen<std::optional<std::array<double, 2>>> range{};
  bool measures_range = false;

  // For an export: the parameters that stay inputs, each with the slot of its first component.
  std::map<std::string, uint32_t> open_params{};
  bool is_for_shader = false;
};

}  // namespace nb
