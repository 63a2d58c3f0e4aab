// Highlights use the GGX distribution (Walter et al. 2007) with Kelemen's visibility term (2001).
#include "material/lighting.h"

namespace nb {
namespace {

struct Light {
  Values toward;
  Values color;
  double width;  // the least roughness that its highlight shows
};

// Leaves shadows and mid-tones alone, and eases the rest toward 1.
Value shoulder(Value level) {
  const Value excess = max(0.0, level - 0.75);
  return level - excess + excess / fma(excess, 4.0, 1.0);
}

// What a metal mirrors: a bright ceiling over a dark floor, whose horizon blurs with roughness.
Value room_seen_in(const Values& normal, Value rough) {
  const Value up = 2.0 * normal[2] * normal[1];
  const Value above = saturate(fma(up + 0.1, 0.5 / fma(rough, 2.0, 0.04), 0.5));
  return fma(cubic_fade(above), 0.58, 0.11);
}

}  // namespace

Values lit(const Finish& finish, const Values& normal) {
  const std::array<Light, 2> lights = {Light{{-0.55, -0.6, -0.58}, {1.06, 1.03, 0.97}, 0.05},
                                       Light{{0.85, 0.1, -0.35}, {0.2, 0.22, 0.26}, 0.1}};
  const Value rough = saturate(finish.roughness);
  const Value metal = saturate(finish.metallic);
  const Values matte = scaled(finish.albedo, 1.0 - metal);
  const Values mirror = scaled(finish.albedo, metal);
  const Value sky = fma(normal[1], -0.06, 0.13);
  const Value grazing = saturate(1.0 + normal[2]);
  const Value sheen = fma(grazing * grazing * grazing * grazing, (1.0 - rough) * 0.5, 0.02) * sky;
  Values color = add_scaled(mirror, room_seen_in(normal, rough), add_scaled(matte, sky, Values(3, sheen)));
  for (const Light& light : lights) {
    const Values toward = normalized(light.toward);
    const Values half = normalized({toward[0], toward[1], toward[2] - 1.0});
    const Value facing = max(0.0, dot(normal, toward));
    const Value alpha = min(1.0, fma(rough, rough, light.width));
    const Value aligned = saturate(dot(normal, half));
    const Value spread = alpha / fma(aligned * aligned, fma(alpha, alpha, -1.0), 1.0);
    const Value highlight = spread * spread * (0.25 / (half[2] * half[2]));
    for (size_t k = 0; k < 3; ++k) {
      const Value reflectance = fma(1.0 - metal, 0.04, mirror[k]);
      color[k] = fma(fma(highlight, reflectance, matte[k]), facing * light.color[k], color[k]);
    }
  }
  for (Value& channel : color) channel = shoulder(channel);
  return color;
}

Value backdrop(const Values& uv) { return fma(uv[1], -0.014, 0.028); }

}  // namespace nb
