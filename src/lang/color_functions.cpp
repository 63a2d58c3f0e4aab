// Functions that make, measure, blend or adjust colours. Within an expression, a colour is linear.
#include "graph/elementary.h"
#include "lang/call.h"

namespace nb {
namespace {

Values channels_of(const Call& call) {
  return call.args().size() == 1 && call.args()[0].size() == 1 ? Values(3, call.scalar(0)) : call.joined(3, 4);
}

// Keeps a division finite at black, at grey, and where nothing is opaque.
constexpr double kLeastDivisor = 1e-10;

Term color_from_hsv(const Values& given) {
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

// A linear colour as a picker shows it. Alpha stays as it is.
Values as_picked(Values color) {
  for (size_t channel = 0; channel < 3; ++channel) color[channel] = srgb_from_linear(saturate(color[channel]));
  return color;
}

Values hsv_of(Values picked) {
  const Value red = picked[0];
  const Value green = picked[1];
  const Value blue = picked[2];
  const Value value = max(red, max(green, blue));
  const Value chroma = value - min(red, min(green, blue));

  // In sixths of a turn: the strongest primary, and the lean to one of its neighbours.
  const Value primary = select(equal(red, value), 0.0, select(equal(green, value), 2.0, 4.0));
  const Value lean = select(equal(red, value), green - blue, select(equal(green, value), blue - red, red - green));
  picked[0] = (primary + lean / max(kLeastDivisor, chroma)) / 6.0;
  picked[1] = chroma / max(kLeastDivisor, value);
  picked[2] = value;
  return picked;
}

Term adjust(const Call& call) {
  Values hsv = hsv_of(as_picked(call.vector(0, 3, 4)));
  hsv[0] = hsv[0] + call.value("hue");
  hsv[1] = saturate(hsv[1] * call.value("saturation"));
  hsv[2] = saturate(hsv[2] * call.value("value"));
  return color_from_hsv(hsv);
}

// The blend modes of the W3C's Compositing and Blending, for one component from 0 to 1.
using BlendMode = Value (*)(Value backdrop, Value source);

Value screen_mode(Value backdrop, Value source) { return lerp(backdrop, 1.0, source); }

Value overlay_mode(Value backdrop, Value source) {
  return select(backdrop <= 0.5, source * (backdrop * 2.0), screen_mode(source, fma(backdrop, 2.0, -1.0)));
}

Value soft_light_mode(Value backdrop, Value source) {
  const Value lightest = select(backdrop <= 0.25, polynomial(backdrop, {16, -12, 4, 0}), sqrt(backdrop));
  const Value room = select(source <= 0.5, backdrop * (1.0 - backdrop), lightest - backdrop);
  return fma(fma(source, 2.0, -1.0), room, backdrop);
}

// Four components from 0 to 1, as a paint program holds them. What is no colour counts as such already, so that 0.5 is
// the grey that overlay leaves alone.
Values blend_layer(const Call& call, size_t arg) {
  const Term& given = call.args()[arg];
  Values layer = given.size() == 1 ? Values(3, given.at(0)) : call.vector(arg, 3, 4);
  layer.resize(4, 1.0);
  if (given.type == MapType::Color) layer = as_picked(layer);
  for (Value& component : layer) component = saturate(component);
  return layer;
}

Term blend_by(const Call& call, BlendMode mode) {
  if (call.args()[0].type != MapType::Color && call.args()[1].type != MapType::Color) {
    return componentwise(call.args(), call.expr().place,
                         [mode](const Values& x) { return mode(saturate(x[0]), saturate(x[1])); });
  }

  // The source is blended as far as the backdrop is opaque, and then laid over it.
  const Values backdrop = blend_layer(call, 0);
  const Values source = blend_layer(call, 1);
  const Value alpha = screen_mode(backdrop[3], source[3]);
  const Value share = source[3] / max(kLeastDivisor, alpha);
  Values result;
  for (size_t channel = 0; channel < 3; ++channel) {
    const Value mixed = lerp(mode(backdrop[channel], source[channel]), source[channel], 1.0 - backdrop[3]);
    result.push_back(lerp(mixed, backdrop[channel], 1.0 - share));
  }
  if (call.args()[0].size() == 4) result.push_back(alpha);
  return color_from_srgb(result);
}

Function blend_row(const std::string& name, const std::string& summary, BlendMode mode) {
  return {name, "a, b", summary, 2, 2, [mode](const Call& call) { return blend_by(call, mode); }};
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
      {"hsv", "h, s, v[, a]", "A colour from a picker's hue, saturation and value, each from 0 to 1", 1, 4,
       [](const Call& call) { return color_from_hsv(call.joined(3, 4)); }},
      {"luminance", "color", "The linear brightness, by the weights of Rec. 709", 1, 1, luminance},
      blend_row("overlay",
                "b laid on the backdrop a, darker where b is below 0.5 and lighter above; colours blend in sRGB",
                overlay_mode),
      blend_row("screen", "1 - (1 - a) * (1 - b), which only lightens; colours blend in sRGB", screen_mode),
      blend_row("soft_light", "A gentler overlay of b on the backdrop a; colours blend in sRGB", soft_light_mode),
      {"adjust",
       "color",
       "The colour with its hue, saturation and value changed, as a picker has them",
       1,
       1,
       adjust,
       {{"hue", "0", "Added to the hue, in turns: 1/3 takes red to green"},
        number_option("saturation", "1", 0, 1e30, "Multiplies the saturation, which stops at 1"),
        number_option("value", "1", 0, 1e30, "Multiplies the value, which stops at 1")}},
  };
}

}  // namespace nb
