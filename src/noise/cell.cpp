// One random number for each cell, from 0 up to 1.
#include "noise/family.h"

namespace nb {
namespace {

Values cell_value(const Site& site) { return site.partials(to_float(site.full_hash(site.own_cell()) >> 8U) * 0x1p-24); }

}  // namespace

Family cell_family() { return {.evaluate = cell_value}; }

}  // namespace nb
