// The entries of the permutation that improved noise hashes with.
#include "noise/family.h"

namespace nb {
namespace {

Values permuted(const Site& site) { return site.partials(to_float(site.table_at(site.own_cell()[0] & 255U))); }

}  // namespace

Family perm_family() {
  return {.evaluate = permuted, .table = [](const NoiseSpec& spec) { return permutation_table(spec.seed); }};
}

}  // namespace nb
