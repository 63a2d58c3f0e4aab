#include "lang/other_names.h"

#include <algorithm>
#include <array>

namespace nb {
namespace {

struct OtherNames {
  std::string_view names;  // in the form that plain_name gives, between spaces
  std::string_view hint;
};

constexpr auto kOtherNames = std::to_array<OtherNames>({
    {"perlin perlinnoise cnoise gnoise gradientnoise", "Perlin noise is noise(p)"},
    {"pnoise", "periodic Perlin noise is noise(p, period=4)"},
    {"snoise simplexnoise", "simplex noise is simplex(p); a shader's signed Perlin noise is noise(p)"},
    {"vnoise", "value noise is value_noise(p)"},
    {"voronoi voronoise cellular worleynoise",
     "use worley(p) for the distance, or worley(p, feature=id) for flat cells"},
    {"cellnoise", "use cell(p)"},
    {"fractal fractalnoise musgrave", "use fbm(p, octaves=6), or ridged(p)"},
    {"rand rnd hash hashnoise whitenoise",
     "use random(floor(p.xy * 8)) for each cell, or random(index.xy) for each sample"},
    {"frac", "use fract(x)"},
    {"fmod rem", "use mod(x, y), which takes the sign of y; C's remainder is x - y * trunc(x / y)"},
    {"fabs", "use abs(x)"},
    {"fmin", "use min(x, y)"},
    {"fmax", "use max(x, y)"},
    {"rsqrt", "use inversesqrt(x)"},
    {"ln", "use log(x)"},
    {"int", "use trunc(x) or floor(x)"},
    {"fit maprange", "use remap(x, 0, 1, 2, 3), which maps 0 to 2 and 1 to 3"},
    {"if select", "write x < y ? x : y"},
    {"dfdx dfdy ddx ddy", "gradient(x) is the slope along p, and fwidth(x) the change over one sample"},
    {"texture tex texturelod", "use image(NAME, uv), with the file under \"images\" or in --image NAME=FILE"},
    {"hsvrgb hsvtorgb", "use hsv(x, y, z)"},
    {"hueshift huesaturation", "use adjust(#c84, hue=0.1, saturation=0.8)"},
    {"sdcircle sdsphere sphere disc disk", "use circle(p.xy, 0.5), which is a sphere for a vec3"},
    {"sdbox sdroundbox sdroundedbox rect rectangle square", "use box(p.xy, vec2(0.4, 0.2), round=0.1)"},
    {"sdsegment sdline sdcapsule line capsule", "use segment(p.xy, vec2(0, 0), vec2(1, 1)), less half its width"},
    {"sdhexagon sdpentagon sdoctagon sdequilateraltriangle ngon", "use polygon(p.xy, 6, 0.5)"},
    {"sdstar", "use star(p.xy, 5, 0.5, 0.2)"},
    {"aastep", "fill(0.5 - x) is step(0.5, x) with a smooth edge"},
});

// Without what tells overloads and styles apart: hash21, Perlin2D and perlin_noise_3d lose their tails.
std::string plain_name(const std::string& name) {
  std::string plain = lowercase(name);
  if (plain.size() > 2 && plain.back() == 'd' && is_digit(plain[plain.size() - 2])) plain.pop_back();
  std::erase_if(plain, [](char c) { return is_digit(c) || c == '_'; });
  return plain;
}

}  // namespace

std::string unknown_function_hint(const std::string& name, const Words& known) {
  const std::string plain = plain_name(name);
  if (plain == "float" && is_digit(name.back())) return "vectors are made by vec2, vec3 and vec4";
  const auto* const other =
      std::ranges::find_if(kOtherNames, [&](const OtherNames& row) { return contains(split(row.names, ' '), plain); });
  return other != kOtherNames.end() ? std::string(other->hint) : suggest(name, known);
}

}  // namespace nb
