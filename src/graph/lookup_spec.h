// All that a Lookup node knows beside its two coordinates, which count texels from the centre of the first.
#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace nb {

// What lies past the edge of an image.
enum class Beyond : uint8_t { Repeat, Clamp, Mirror };

struct LookupAxis {
  size_t texels = 1;
  Beyond beyond = Beyond::Repeat;
  bool corners = false;  // the outer texels lie on the edges, and not half a texel within them
  uint8_t order = 0;     // how often the image is differentiated along this axis

  // In texels, from edge to edge.
  size_t span() const { return corners ? texels - 1 : texels; }
  // In texels. Unless the axis is clamped, its coordinate must lie within the first period.
  size_t period() const { return std::max<size_t>(beyond == Beyond::Mirror ? 2 * span() : span(), 1); }
  std::strong_ordering operator<=>(const LookupAxis&) const = default;
};

struct LookupSpec {
  uint32_t image = 0;  // the number of an input field
  uint32_t channel = 0;
  std::array<LookupAxis, 2> axes{};
  bool nearest = false;               // then the coordinates are rounded down, so they come with half a texel added
  std::optional<uint32_t> opacity{};  // the channel that weights this one

  std::strong_ordering operator<=>(const LookupSpec&) const = default;
};

}  // namespace nb
