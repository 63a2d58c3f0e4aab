// Makes images smaller.
#pragma once

#include "image/samples.h"

namespace nb {

// What a filter may mix along one axis of an image.
struct AxisRule {
  bool wraps = false;    // past an edge lies the other edge, and not the same one again
  size_t panels = 1;     // pictures side by side, as in an atlas, each with edges of its own
  bool mirrors = false;  // past an edge lies the picture's reflection
  bool corners = false;  // the outer samples lie on the edges; for a single panel that keeps two samples or more

  bool operator==(const AxisRule&) const = default;
};
using AxisRules = std::array<AxisRule, 3>;

struct Tap {
  size_t index;
  float weight;
};
// For each new sample along an axis, the old ones that it sums, in that order.
using AxisTaps = std::vector<std::vector<Tap>>;

// A tent as wide as two of the new samples. Panels mix only once there are fewer samples than panels.
AxisTaps taps_along(size_t from, size_t to, const AxisRule& rule);

// Filters along z, then y, then x.
FloatImage reduced(const FloatImage& image, const Size3& size, const AxisRules& rules);

Size3 level_size(Size3 size, size_t level);
// Down to a single sample.
size_t level_count(const Size3& size);

}  // namespace nb
