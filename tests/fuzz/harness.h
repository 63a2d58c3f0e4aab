// What the fuzz targets share. Only nb::Error may come of bad input.
#pragma once

#include "settle/settle.h"

namespace nb {

// Takes the job as far as a few samples of each map.
inline void exercise(const Job& job) {
  if (!job.images.empty() || !job.request.positions.empty() || !job.request.mesh.empty()) return;
  PictureSpec spec{settle_sampling(job), settle_material(job, keys_of(job.preset->maps)), {}};
  spec.sampling.window = {{}, {3, 2, 1}};
  spec.sampling.frames = spec.sampling.faces = 1;
  render_picture(spec);
}

template <class Read>
int survive(const uint8_t* data, size_t size, Read read) {
  try {
    read(std::string(data, data + size));
  } catch (const Error& error) {
    if (error.message().format("error").find('\x1b') != std::string::npos) std::abort();
  }
  return 0;
}

}  // namespace nb
