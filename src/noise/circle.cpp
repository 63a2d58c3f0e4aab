// Table-free 2D noise whose gradients point anywhere on the circle, with the hash of Wikipedia's "Perlin noise".
#include "noise/family.h"

namespace nb {
namespace {

Value swap_halves(Value word) { return (word << 16U) | (word >> 16U); }

Corner circle_corner(const Site& site, const Values& upper) {
  const Values cell = site.corner(upper);
  const Value a = (cell[0] + site.seed_word(0)) * 3284157443U;
  const Value b = ((cell[1] + site.seed_word(1)) ^ swap_halves(a)) * 1911520717U;
  const Value turns = centred((a ^ swap_halves(b)) * 2048419325U);
  return {{cos_turns(turns), sin_turns(turns)}};
}

}  // namespace

Family circle_family() { return {.corner = circle_corner}; }

}  // namespace nb
