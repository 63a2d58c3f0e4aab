// Statistics of the whole image, as fields.
//
//   input -> a few numbers for each row, on all threads -> one page of numbers for the image
#pragma once

#include "filter/field_graph.h"

namespace nb {

// Some numbers, and where their field holds them.
struct Summary {
  Plane plane{};
  Box box{};
};

// The least value and the greatest.
Summary image_bounds(FieldGraph& graph, Plane input);

// The table that levels_kernels.h describes. A large image is judged by a fixed pick of its samples.
Summary image_quantiles(FieldGraph& graph, Plane input);

}  // namespace nb
