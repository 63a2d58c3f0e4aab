// A scatter's body finds its item's centre by taking q from the point, as in p.xy - q / 20. That would differ in its
// last bits from sample to sample, so a mask that is read there could flicker, and would be read for each sample.
#pragma once

#include "graph/items.h"

namespace nb {

// Rewrites each sum in which the point cancels, so that it depends on the item alone.
Values with_exact_centres(Value items, const Values& body);

}  // namespace nb
