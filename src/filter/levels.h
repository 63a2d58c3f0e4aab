// Filters that map each value by a statistic of the whole image, whatever the region.
#pragma once

#include "filter/field_graph.h"

namespace nb {

// The least value becomes 0 and the greatest 1, and the line carries on past them. A constant becomes a half.
Plane levelled(FieldGraph& graph, Plane input);

// Each value becomes the share of the image that lies below it. Equal values get the middle of their shares.
Plane equalized(FieldGraph& graph, Plane input);

}  // namespace nb
