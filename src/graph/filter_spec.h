// All that a Filtered node knows beside its three coordinates, which count the samples of the flat image.
//
// What is filtered is no argument of the node, since it does not move when the node is read somewhere else. A rewrite
// that must reach it goes through filter_sources.h.
#pragma once

#include <array>
#include <compare>
#include <string>

#include "graph/node.h"
#include "graph/noise_spec.h"

namespace nb {

enum class FilterKind : uint8_t { Raster, Blur, Smear, Occlusion, Curvature, Distance, Grow, Shrink, Levels, Equalize };
// In the order of the option's words.
enum class SmearCombine : uint8_t { Mean, Least, Greatest };

struct FilterSpec {
  FilterKind kind = FilterKind::Raster;
  // Functions of p, uv, index and t that are worked out together, and which of them is filtered.
  Ids values{};
  uint32_t channel = 0;
  Ids flow{};  // of a smear, where it varies
  // In the units of p, along the image's axes. A blur's deviations, and a smear's constant flow, take all three. Any
  // other radius or limit is the first.
  std::array<double, 3> lengths{};
  double angle = 0;  // of a blur, in turns
  SmearCombine combine = SmearCombine::Mean;

  Orders orders{};                   // how often the result is differenced along each axis
  std::array<int64_t, 3> periods{};  // in samples; 0 where the image does not tile
  Ids own_point{};                   // the coordinates of p itself, at which no samples need blending

  Ids sources() const {
    Ids all = values;
    all.insert(all.end(), flow.begin(), flow.end());
    return all;
  }
  bool works_in_volumes() const {
    return kind != FilterKind::Smear && kind != FilterKind::Occlusion && kind != FilterKind::Curvature;
  }
  // Of its function in the language.
  std::string name() const {
    constexpr std::array kNames = {"raster",      "blur", "smear",  "occlusion", "curvature",
                                   "distance_to", "grow", "shrink", "levels",    "equalize"};
    return kNames.at(static_cast<size_t>(kind));
  }
  std::partial_ordering operator<=>(const FilterSpec&) const = default;
};

}  // namespace nb
