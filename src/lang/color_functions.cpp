// Functions that make or measure colours. Within an expression, a colour is linear.
#include "lang/call.h"

namespace nb {
namespace {

Values channels_of(const Call& call) {
  return call.args().size() == 1 && call.args()[0].size() == 1 ? Values(3, call.scalar(0)) : call.joined(3, 4);
}

Term hsv(const Call& call) {
  const Values given = call.joined(3, 4);
  Values color = given;
  for (size_t channel = 0; channel < 3; ++channel) {
    const Value from_hue = abs(fma(fract(given[0] - static_cast<double>(channel) / 3), 6.0, -3.0));
    color[channel] = given[2] * lerp(1.0, saturate(from_hue - 1.0), given[1]);
  }
  return color_from_srgb(color);
}

Term luminance(const Call& call) {
  Values color = call.vector(0, 3, 4);
  color.resize(3);
  return {{dot(color, {0.2126, 0.7152, 0.0722})}};
}

}  // namespace

Functions color_functions() {
  return {
      {"rgb", "r, g, b[, a]", "A colour from linear components", 1, 4,
       [](const Call& call) {
         return Term{channels_of(call), MapType::Color};
       }},
      {"srgb", "r, g, b[, a]", "A colour as a picker shows it, each component from 0 to 1", 1, 4,
       [](const Call& call) { return color_from_srgb(channels_of(call)); }},
      {"hsv", "h, s, v[, a]", "A colour from a picker's hue, saturation and value, each from 0 to 1", 1, 4, hsv},
      {"luminance", "color", "The linear brightness, by the weights of Rec. 709", 1, 1, luminance},
  };
}

}  // namespace nb
