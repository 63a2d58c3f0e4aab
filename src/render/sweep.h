// Runs a back end over every band of a render, on all threads, and hands the bands over in order.
#pragma once

#include "plan/backend.h"
#include "render/geometry.h"

namespace nb {

// Rows of one slice, for every encoding.
struct Piece {
  size_t frame = 0;
  size_t face = 0;
  Band band{};
  std::vector<BandOutput> outputs{};
  size_t thread = 0;
};

struct Sweep {
  const Plan& plan;
  const std::vector<Encoding>& encodings;
  const Geometry& geometry;
  Backend& backend;
  int threads = 1;
  std::function<std::vector<double>(double time)> measure{};  // gives the Measured leaves
};

// Depends on the width alone, so that files do not depend on who made them.
size_t strip_rows(size_t width);

// A piece is a whole number of strips. `prepare` runs on any thread; `deliver` follows on the same one, in order.
void run_sweep(const Sweep& sweep, const std::function<void(const Piece&)>& prepare,
               const std::function<void(const Piece&)>& deliver);

// An image for each encoding, all of which must be f32. Frames and faces follow each other as further slices.
std::vector<FloatImage> collect(const Sweep& sweep, const std::function<void(const Piece&)>& inspect = {});
// An image for each of the plan's channels, on one CPU thread.
std::vector<FloatImage> collect_channels(const Plan& plan, const Geometry& geometry,
                                         const std::vector<double>& measured);

}  // namespace nb
