// Perlin, "Improving Noise" (2002), with its hash and gradients open to change.
// The squares hash with corner gradients follows Olano, "Modified Noise for Evaluation on Graphics Hardware" (2005).
#include "noise/family.h"
#include "noise/gradients.h"

namespace nb {
namespace {

Value table_hash(const Site& site, const Values& cell) {
  Value hash = 0U;
  for (const Value& coordinate : cell) hash = site.table_at(hash + (coordinate & 255U));
  return cell.size() == 2 ? site.table_at(hash) : hash;  // 2D is the plane z = 0
}

Value squares_hash(const Site& site, const Values& cell) {
  Value hash = 0U;
  for (size_t axis = cell.size(); axis-- > 0;) {
    // 2^16 leaves 22 when divided by 61, and 2^31 leaves 59; this brings any cell within reach of `quotient`.
    const Value biased = cell[axis] ^ 0x80000000U;
    const Value small = (biased >> 16U) * 22U + (biased & 0xFFFFU) + 2U;
    hash = site.table_at(hash + (small - quotient(small, 1.0 / kSquaresPeriod) * kSquaresPeriod));
  }
  return hash;
}

uint32_t improved_draw_bits(const NoiseSpec& spec) {
  if (spec.gradients == Gradients::Corners) return 4;
  if (spec.dims == 1) return 8;
  return spec.gradients == Gradients::Sphere ? 6 : spec.dims == 4 ? 5 : 4;
}

Value improved_draw(const Site& site, const Values& cell) {
  const uint32_t count = improved_draw_bits(site.spec());
  switch (site.spec().hash) {
    case Hash::Table: return table_hash(site, cell) & ((1U << count) - 1);
    case Hash::Mod61: return squares_hash(site, cell) & ((1U << count) - 1);
    default: return (cell.size() == 1 ? site.full_hash(cell) : site.quick_hash(cell)) >> (32 - count);
  }
}

Corner improved_corner(const Site& site, const Values& upper) {
  const Value draw = draw_at(site, upper);
  const NoiseSpec& spec = site.spec();
  Corner result;
  if (spec.gradients == Gradients::Corners) {
    for (uint32_t axis = 0; axis < spec.dims; ++axis) result.gradient.push_back(signed_by(draw, axis));
  } else if (spec.dims == 1) {
    result.gradient = {fma(to_float(draw), spec.hash == Hash::Mod61 ? 1 / 30.0 : 1 / 127.5, -1.0)};
  } else if (spec.gradients == Gradients::Sphere) {
    const Value start = draw << 2U;
    for (uint32_t axis = 0; axis < spec.dims; ++axis)
      result.gradient.push_back(from_bits(site.table_at(start + (kHashTableWords + axis))));
  } else if (spec.dims == 4) {
    result.gradient = edge_gradient_4d(draw);
  } else {
    result = {edge_gradient(draw, spec.dims), 0.0, 0.5};
  }
  return result;
}

// The hash's table, and then the sphere's vectors if they are used.
Table improved_table(const NoiseSpec& spec) {
  Table words = spec.hash == Hash::Mod61 ? squares_table(spec.seed) : permutation_table(spec.seed);
  if (spec.gradients == Gradients::Sphere) {
    static const std::array<Table, 2> kSpheres = {sphere_table(3), sphere_table(4)};
    const Table& sphere = kSpheres[spec.dims / 4];
    words.insert(words.end(), sphere.begin(), sphere.end());
  }
  return words;
}

}  // namespace

Family improved_family() {
  return {.corner = improved_corner, .draw = improved_draw, .draw_bits = improved_draw_bits, .table = improved_table};
}

}  // namespace nb
