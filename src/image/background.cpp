#include "image/background.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace nb {
namespace {

using Place3 = std::array<float, 3>;
constexpr std::array<std::array<int, 2>, 4> kSides = {{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
// A step this many times longer than the next one leaves the surface.
constexpr float kJump = 4;

class Neighbourhood {
 public:
  Neighbourhood(const FloatImage& positions, size_t texel) : positions_(positions), texel_(texel) {}

  // A surface may pass through the origin, but a lone texel is all that lands there, except at a pole.
  bool is_in_black_run() const {
    return is_black(0, 0) && std::ranges::any_of(kSides, [&](const auto& side) { return is_black(side[0], side[1]); });
  }

  // A pole is one line of texels, which the surface meets without a jump.
  bool is_no_pole() const {
    if (is_black(1, 0) && is_black(0, 1) && is_black(1, 1)) return true;
    return std::ranges::any_of(kSides, [&](const auto& side) {
      const std::optional<Place3> near = at(side[0], side[1]);
      const std::optional<Place3> far = at(2 * side[0], 2 * side[1]);
      return near && far && distance(*near, {}) > kJump * distance(*near, *far);
    });
  }

 private:
  static float distance(const Place3& a, const Place3& b) { return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]); }
  bool is_black(int across, int down) const { return at(across, down) == Place3{}; }

  std::optional<Place3> at(int across, int down) const {
    const size_t x = texel_ % positions_.size[0] + static_cast<size_t>(across);
    const size_t y = texel_ / positions_.size[0] + static_cast<size_t>(down);
    if (x >= positions_.size[0] || y >= positions_.size[1]) return std::nullopt;
    const float* const point = &positions_.values[(y * positions_.size[0] + x) * positions_.channels];
    return Place3{point[0], point[1], point[2]};
  }

  const FloatImage& positions_;
  size_t texel_;
};

}  // namespace

bool clear_black_background(FloatImage& positions) {
  std::vector<bool> is_empty(count_of(positions.size));
  bool has_background = false;
  for (size_t texel = 0; texel < is_empty.size(); ++texel) {
    const Neighbourhood around(positions, texel);
    is_empty[texel] = around.is_in_black_run();
    has_background = has_background || (is_empty[texel] && around.is_no_pole());
  }
  if (!has_background || std::find(is_empty.begin(), is_empty.end(), false) == is_empty.end()) return false;

  FloatImage marked{positions.size, 4, std::vector<float>(is_empty.size() * 4)};
  for (size_t texel = 0; texel < is_empty.size(); ++texel) {
    std::copy_n(&positions.values[texel * positions.channels], 3, &marked.values[texel * 4]);
    marked.values[texel * 4 + 3] = is_empty[texel] ? 0 : 1;
  }
  positions = std::move(marked);
  return true;
}

}  // namespace nb
