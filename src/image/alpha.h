// Filtering colours that have an opacity: what cannot be seen must not tint what can.
#pragma once

#include <algorithm>

#include "image/samples.h"

namespace nb {

// A colour weighs as much as its alpha, kept between this and 1. It is above 0 so that a wholly transparent
// neighbourhood keeps its plain mean.
constexpr double kLeastAlphaWeight = 0x1p-32;
inline float alpha_weight(float alpha) { return std::clamp(alpha, static_cast<float>(kLeastAlphaWeight), 1.0F); }

// Grey and alpha, or red, green, blue and alpha.
constexpr bool has_alpha(MapType type, size_t channels) { return type == MapType::Color && channels % 2 == 0; }

// Multiplies each colour by its weight, and appends the weight as one more channel. The result can be filtered as data.
FloatImage weighted_by_alpha(const FloatImage& image);
// The way back.
FloatImage unweighted(const FloatImage& image);

}  // namespace nb
