#include "domain/surface.h"

#include "graph/leaves.h"

namespace nb {
namespace {

// The centre of the image faces +z, with +x to its right and +y at the top.
Surface equirect(const Values& uv) {
  const Value east = uv[0] - 0.5;
  const Value ring = sin_turns(uv[1] * 0.5);
  const Value height = cos_turns(uv[1] * 0.5);
  Surface surface{{ring * sin_turns(east), height, ring * cos_turns(east)}, uv};
  surface.tangents = {Values{cos_turns(east), 0.0, -sin_turns(east)},
                      {height * sin_turns(east), -ring, height * cos_turns(east)},
                      Values(3, 0.0)};
  surface.uv_rates = {1.0 / (max(1e-6, ring) * kTau), 1 / kPi, 0.0};
  return surface;
}

// The table of cube map faces in the OpenGL specification: each face's centre, right and down.
Surface cube_face(Value face, const Values& uv) {
  constexpr std::array<std::array<double, 9>, 6> kFaces = {{{1, 0, 0, 0, 0, -1, 0, -1, 0},
                                                            {-1, 0, 0, 0, 0, 1, 0, -1, 0},
                                                            {0, 1, 0, 1, 0, 0, 0, 0, 1},
                                                            {0, -1, 0, 1, 0, 0, 0, 0, -1},
                                                            {0, 0, 1, 1, 0, 0, 0, -1, 0},
                                                            {0, 0, -1, -1, 0, 0, 0, -1, 0}}};
  std::array<Values, 3> frame;
  for (size_t entry = 0; entry < 9; ++entry) {
    Value chosen = kFaces[0][entry];
    for (size_t k = 1; k < kFaces.size(); ++k)
      chosen = select(equal(face, static_cast<double>(k)), kFaces[k][entry], chosen);
    frame[entry / 3].push_back(chosen);
  }
  const Values on_cube =
      add_scaled(frame[1], fma(uv[0], 2.0, -1.0), add_scaled(frame[2], fma(uv[1], 2.0, -1.0), frame[0]));
  Surface surface{normalized(on_cube), uv, {}, {Values{}, {}, Values(3, 0.0)}, Values(3, 0.0)};
  const auto along = [&](const Values& edge) {
    return scaled(add_scaled(surface.position, -dot(surface.position, edge), edge), 2.0 / length(on_cube));
  };
  set_frame(surface, along(frame[1]), along(frame[2]));
  return surface;
}

Surface turned(Surface surface, const SamplingSpec& sampling) {
  surface.position = place_in_solid(sampling, surface.position);
  for (Values& tangent : surface.tangents) tangent = to_solid(sampling, tangent);
  return surface;
}

}  // namespace

Surface sphere_surface(Graph& graph, const SamplingSpec& sampling) {
  const Values uv = uv_of_samples(graph, sampling);
  Surface surface =
      turned(sampling.domain == Domain::Equirect ? equirect(uv) : cube_face(leaf(graph, Leaf::Face), uv), sampling);
  surface.index = leaves(graph, Leaf::Pixel);
  return surface;
}

Surface sphere_through(const SamplingSpec& sampling, const Values& local) {
  const Value u = atan2(local[0], local[2]) / kTau + 0.5;
  const Value v = atan2(length({local[0], local[2]}), local[1]) / kPi;
  return turned(equirect({u, v, 0.0}), sampling);
}

}  // namespace nb
