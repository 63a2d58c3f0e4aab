// All that a Noise node knows beside its coordinates.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <string>

namespace nb {

enum class Fade : uint8_t { Quintic, Cubic, Linear };
enum class Gradients : uint8_t { Edges, Corners, Sphere };
enum class Hash : uint8_t { Table, Mod61, Integer };
enum class Feature : uint8_t { F1, F2, Edge, Id, F3, Center, Local, Vertical, Height };
enum class Metric : uint8_t { Euclidean, Manhattan, Chebyshev };
// A drifting bond is a running one whose rows never line up again.
enum class Bond : uint8_t { Running, Herringbone, Basket, Drifting };

// Independent whole shifts of the lattice that change nothing. When all lie along axes, row a has the one along
// axis a; otherwise they fill the first rows. Unused rows are zero.
using Periods = std::array<std::array<int32_t, 4>, 4>;

// How often the noise is differentiated along each of its coordinates.
using Orders = std::array<uint8_t, 4>;

struct NoiseSpec {
  std::string family{};
  size_t dims = 0;
  Fade fade = Fade::Quintic;
  Gradients gradients = Gradients::Edges;
  Hash hash = Hash::Table;
  Feature feature = Feature::F1;
  size_t component = 0;  // of a feature that is a vector
  Metric metric = Metric::Euclidean;
  Bond bond = Bond::Running;
  bool alternate = false;           // gabor: one direction; the brick: its imaginary part
  std::array<double, 3> numbers{};  // worley: jitter; gabor: cycles per cell; a pattern: see its file
  uint64_t seed = 0;                // 0 gives the published tables
  Periods periods{};
  Orders orders{};

  int total_order() const { return orders[0] + orders[1] + orders[2] + orders[3]; }
  NoiseSpec underived() const {
    NoiseSpec plain = *this;
    plain.orders = {};
    return plain;
  }

  bool is_pattern() const {
    return family == "bricks" || family == "hexagons" || family == "weave" || family == "cracks";
  }
  bool is_vector() const { return feature == Feature::Center || feature == Feature::Local; }
  // One routine gives every feature of a pattern, or both of Worley's vectors. This spec stands for them all.
  NoiseSpec shared() const {
    NoiseSpec first = *this;
    if (is_pattern() || is_vector()) first.feature = Feature::Center;
    first.component = 0;
    return first;
  }
  // The same all over each cell.
  bool is_stepwise() const {
    return feature == Feature::Id || feature == Feature::Center || feature == Feature::Vertical || family == "cell" ||
           family == "perm" || family == "blue_noise";
  }
  std::partial_ordering operator<=>(const NoiseSpec&) const = default;
};

}  // namespace nb
