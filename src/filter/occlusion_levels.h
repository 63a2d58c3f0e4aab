// A height as it looks from afar. A mean would wear thin walls down, and a maximum would fatten posts and lift slopes.
#pragma once

#include "filter/field_graph.h"

namespace nb {

// Where the samples of one lattice lie among those of another, along an axis.
struct AxisPlaces {
  AxisPlaces(const Lattice& of, const Lattice& among, size_t axis)
      : ratio(of.spacing[axis] / among.spacing[axis]),
        offset((of.start[axis] - among.start[axis]) / among.spacing[axis]) {}

  double operator()(int64_t sample) const { return static_cast<double>(sample) * ratio + offset; }

  double ratio;
  double offset;
};

// On a lattice up to twice as coarse. Planes stay as they are, walls keep their height, and posts cast as much shade.
Plane skyline_of(FieldGraph& graph, Plane height);

}  // namespace nb
