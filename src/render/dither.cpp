#include "render/dither.h"

#include "graph/leaves.h"
#include "noise/site.h"

namespace nb {
namespace {

// Faces meet in every orientation, so a sample on an edge goes by its distance from the nearer corner.
void share_cube_edges(Values& index, double last) {
  const Value across = min(index[0], last - index[0]);
  const Value down = min(index[1], last - index[1]);
  const Value is_on_edge = equal(min(across, down), 0.0);
  index[0] = select(is_on_edge, 0.0, index[0]);
  index[1] = select(is_on_edge, max(across, down), index[1]);
}

}  // namespace

Value dither_noise(Graph& graph, const SamplingSpec& sampling) {
  Values index = leaves(graph, Leaf::Pixel);
  if (sampling.corners && sampling.domain == Domain::Cubemap) share_cube_edges(index, sampling.intervals(0));
  Value hash = 0x2545F491U;
  for (size_t axis = 3; axis-- > 0;) {
    const Value number = sampling.corners ? mod(index[axis], sampling.intervals(axis)) : index[axis];
    hash = remix((hash + to_int(number)) * 0x9E3779B1U);
  }
  return fma(to_float(hash >> 20U), 0x1p-12, 0x1p-13);
}

}  // namespace nb
