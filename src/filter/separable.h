// Linear filters that work on one axis after another: convolutions, and changes to a coarser or a finer lattice.
#pragma once

#include "filter/field_graph.h"

namespace nb {

// For each axis an odd count of weights, centred on the result. An axis with none is left alone.
using AxisWeights = std::array<std::vector<float>, 3>;

Plane convolved(FieldGraph& graph, Plane input, const AxisWeights& weights);

// The lattice whose samples lie about so many times as far apart, along each axis. It is laid out from the origin of p,
// so that chunks of one texture share it; or, where the image tiles, so that a whole number of samples spans a tile.
Lattice coarser(const Lattice& lattice, const Point& ratios);

// Weights by a cubic B-spline as wide as the coarser of the two lattices. Along each axis that changes, this blurs
// by a variance of a third of the square of that spacing.
Plane resampled(FieldGraph& graph, Plane input, const Lattice& lattice);

}  // namespace nb
