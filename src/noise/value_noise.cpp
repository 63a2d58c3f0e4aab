// One random number per lattice point: blended, or as it is.
#include "noise/family.h"

namespace nb {
namespace {

Values own_cell(const Site& site) { return site.neighbour(Values(site.dims(), 0U)); }

Corner value_corner(const Site& site, const Values& upper) {
  return {Values(site.dims()), centred(site.full_hash(site.corner(upper))), 2};
}

Values cell_value(const Site& site) { return site.partials(to_float(site.full_hash(own_cell(site)) >> 8U) * 0x1p-24); }

Values permuted(const Site& site) { return site.partials(to_float(site.lookup(own_cell(site)[0] & 255U))); }

}  // namespace

Family value_family() { return {.corner = value_corner}; }
Family cell_family() { return {.evaluate = cell_value}; }
Family perm_family() {
  return {.evaluate = permuted, .table = [](const NoiseSpec& spec) { return permutation_table(spec.seed); }};
}

}  // namespace nb
