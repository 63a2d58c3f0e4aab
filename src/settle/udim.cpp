#include "settle/udim.h"

#include <algorithm>

#include "output/pattern.h"

namespace nb {

bool wants_udim(const Request& request) {
  if (request.mesh.empty() || request.view != View::None) return false;
  return std::ranges::any_of(request.outputs, [](const Output& output) { return Pattern(output.file).uses("udim"); });
}

void check_udim_names(const Job& job, const SamplingSpec& sampling) {
  const bool has_tiles = !sampling.udim_tiles.empty();
  if (!has_tiles && (job.params.contains("udim") || job.labels.contains("udim"))) return;
  for (const Output& output : job.request.outputs) {
    if (Pattern(output.file).uses("udim") == has_tiles) continue;
    const Place& place = output.file.place;
    if (has_tiles)
      fail(place, quote(output.file.value) + " has no {udim}, but another output has",
           "put {udim} in every name, or use one command for each");
    if (sampling.view == View::Mesh) fail(place, "a view is one picture, and has no UDIM tiles", "leave out {udim}");
    fail(place, "{udim} needs --mesh");
  }
}

}  // namespace nb
