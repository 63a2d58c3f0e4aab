// What the samples of --view mesh see. Directions are in the mesh's own coordinates.
#pragma once

#include "domain/surface.h"
#include "material/view_shapes.h"

namespace nb {

class MeshInView {
 public:
  MeshInView(Graph& graph, const SamplingSpec& sampling, InputFields& fields);

  Hit hit() const;
  // Right and down.
  std::array<Values, 2> tangents() const;
  // The values of a material at the point that is seen.
  Values read(const Values& values) const;
  // The back of a face is lit as its front would be if it were turned over.
  Values to_camera(const Values& normal) const;

 private:
  Graph& graph_;
  const SamplingSpec& sampling_;
  Surface surface_;
  Value is_seen_;
  Value is_back_;
};

}  // namespace nb
