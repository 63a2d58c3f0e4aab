// The items of a scatter (graph/items.h). Its routine gives one item of a cell: its place there, and then its id.
#include "noise/family.h"

namespace nb {
namespace {

// With so few bits, a place plus a count of cells below 256 is exact. So an offset from a centre has the same bits from
// whichever nearby cell both are measured.
constexpr double kPlacesPerCell = 65536;

Values place_and_id(const Site& site) {
  const Value number = make_input(site.graph(), slot::kItem, Type::Int);
  const Value first = remix(site.full_hash(site.own_cell()) + number * 0x9E3779B9U);
  const Value second = remix(first ^ 0x68E31DA4U);
  const Values draws = {first, first << 16U, second};

  // No item lies on its cell's border, so rounding cannot bring one from a further cell within reach.
  Values results;
  for (size_t axis = 0; axis < site.dims(); ++axis) {
    const Value place = fma(centred(draws[axis] & 0xFFFF0000U), site.number(0), 0.5);
    results.push_back(max(1.0, floor(place * kPlacesPerCell)) * (1 / kPlacesPerCell));
  }
  results.push_back(to_float(remix(second + 0x9E3779B9U) >> 8U) * 0x1p-24);
  return results;
}

}  // namespace

Family scatter_family() { return {.evaluate = place_and_id}; }

}  // namespace nb
