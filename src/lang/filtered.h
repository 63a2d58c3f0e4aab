// Makes the nodes that read filters.
#pragma once

#include "graph/value.h"
#include "plan/lattice.h"

namespace nb {

// The filter of each of the values, read at p. Of the spec, only the kind and its own options need be set.
Values filtered(Graph& graph, const FlatImage& image, FilterSpec spec, const Values& values);

}  // namespace nb
