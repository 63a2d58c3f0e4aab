// The Perlin noise of Open Shading Language, MaterialX and Blender, hashed by Jenkins's lookup3 (2006).
#include "noise/family.h"
#include "noise/gradients.h"

namespace nb {
namespace {

Value rotate(Value word, uint32_t count) { return (word << count) | (word >> (32 - count)); }

// Each round of lookup3 is the one before with the three words' roles moved on by one.
Value lookup3(const Site& site, const Values& cell) {
  const Value start = static_cast<uint32_t>(0xDEADBEEFU + 4 * cell.size() + 13);
  Values words = {site.seed_word(0) + start, start, site.seed_word(1) + start};
  for (size_t axis = 0; axis < std::min<size_t>(cell.size(), 3); ++axis) words[axis] = words[axis] + cell[axis];

  // A fourth coordinate goes in after a mix of the first three.
  if (cell.size() == 4) {
    for (const uint32_t count : {4U, 6U, 8U, 16U, 19U, 4U}) {
      words = {words[1], words[2] + words[1], (words[0] - words[2]) ^ rotate(words[2], count)};
    }
    words[0] = words[0] + cell[3];
  }

  // The final mix.
  for (const uint32_t count : {14U, 11U, 25U, 16U, 4U, 14U, 24U}) {
    words = {words[1], (words[2] ^ words[1]) - rotate(words[1], count), words[0]};
  }
  return words[1];
}

uint32_t osl_draw_bits(const NoiseSpec& spec) { return spec.dims == 4 ? 5 : 4; }

Value osl_draw(const Site& site, const Values& cell) {
  return lookup3(site, cell) & ((1U << osl_draw_bits(site.spec())) - 1);
}

Corner osl_corner(const Site& site, const Values& upper) {
  const Value hash = draw_at(site, upper);
  const auto sign = [&](uint32_t bit, double magnitude) { return signed_by(hash, bit, -magnitude); };
  if (site.dims() == 1) return {{sign(3, 1) * to_float((hash & 7U) + 1U)}, 0.0, 0.25};
  if (site.dims() == 2) {
    const Value upright = (hash & 7U) < 4U;
    return {{select(upright, sign(0, 1), sign(1, 2)), select(upright, sign(1, 2), sign(0, 1))}, 0.0, 0.6616};
  }
  if (site.dims() == 3) return {edge_gradient(hash, 3), 0.0, 0.982 / 2};
  Values gradient(4);
  for (uint32_t bit = 0; bit < 3; ++bit) {
    const Value early = hash < 24 - 8 * bit;
    gradient[bit] = gradient[bit] + select(early, sign(bit, 1), 0.0);
    gradient[bit + 1] = select(early, 0.0, sign(bit, 1));
  }
  return {gradient, 0.0, 0.8344};
}

}  // namespace

Family osl_family() { return {.corner = osl_corner, .draw = osl_draw, .draw_bits = osl_draw_bits}; }

}  // namespace nb
