// Where on the flat image each point of a sphere, a mesh or a view's object lies.
#pragma once

#include "domain/sampling_spec.h"
#include "graph/value.h"

namespace nb {

// In the order of the option's words.
enum class Projection : uint8_t { Solid, Triplanar, Uv };

// One copy of the flat image, as it lies on the surface. Both are functions of p, uv and the surface's normal.
struct Side {
  Values place;  // right and down from the image's corner, in the units of p
  Value weight;  // those of all the sides add up to 1
};

// The usual distance between the samples of a surface that is no box. That near its middle stands for all of it.
double surface_spacing(const SamplingSpec& sampling);

// Whether the flat image lies by the surface's uv.
inline bool follows_own_uv(const SamplingSpec& sampling, Projection projection) {
  return projection == Projection::Uv && (sampling.view == View::None || sampling.view == View::Mesh);
}

// For any projection but Solid. Seen from outside, no side is mirrored, and those that stand are upright.
std::vector<Side> sides_of(Graph& graph, const SamplingSpec& sampling, Projection projection);

}  // namespace nb
