// One random number for each lattice point, blended between them.
#include "noise/family.h"

namespace nb {
namespace {

Corner value_corner(const Site& site, const Values& upper) {
  return {Values(site.dims()), centred(site.full_hash(site.corner(upper))), 2};
}

}  // namespace

Family value_family() { return {.corner = value_corner}; }

}  // namespace nb
