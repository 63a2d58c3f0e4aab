#include "output/target.h"

#include <algorithm>

namespace nb {
namespace {

// The placeholder of each series. The faces of a mesh's sampling are its UDIM tiles.
std::array<std::string, 3> series_names(const SamplingSpec& sampling) {
  return {"frame", sampling.udim_tiles.empty() ? "face" : "udim", "z"};
}

Size3 series_counts(const SamplingSpec& sampling) { return {sampling.frames, sampling.faces, sampling.window.size[2]}; }

}  // namespace

std::string face_name(const SamplingSpec& sampling, size_t face) {
  return sampling.udim_tiles.empty() ? kFaceNames.at(face) : std::to_string(sampling.udim_tiles.at(face));
}

SheetPlace Target::locate(const SamplingSpec& sampling, SheetIndex sheet) const {
  const Size3 index = {sheet.frame, sheet.face, sheet.z};
  const std::array<std::string, 3> series = series_names(sampling);
  SheetPlace found;
  for (size_t k = 0; k < 3; ++k) {
    size_t& number = pattern.uses(series[k]) ? found.file : found.sheet;
    number = number * series_counts(sampling)[k] + index[k];
  }
  return found;
}

size_t Target::file_count(const SamplingSpec& sampling) const {
  return count_of(series_counts(sampling)) / sheets_per_file(sampling);
}

size_t Target::sheets_per_file(const SamplingSpec& sampling) const {
  return locate(sampling, {sampling.frames - 1, sampling.faces - 1, sampling.window.size[2] - 1}).sheet + 1;
}

fs::path Target::path(const SamplingSpec& sampling, size_t file) const {
  std::map<std::string, std::string> values = labels;
  const std::array<std::string, 3> series = series_names(sampling);
  for (size_t k = 3; k-- > 0;) {
    if (!pattern.uses(series[k])) continue;
    const size_t index = file % series_counts(sampling)[k];
    file /= series_counts(sampling)[k];
    values[series[k]] =
        k == 1 ? face_name(sampling, index) : std::to_string(index + (k == 2 ? sampling.window.start[2] : 0));
  }
  return pattern.text().value == "-" ? "-" : folder / pattern.fill(values);
}

Point Target::origin(const SamplingSpec& sampling, size_t file) const {
  Point first = layout.origin;
  for (size_t k = 0; k < 3 && pattern.uses("z"); ++k)
    first[k] += static_cast<double>(file % sampling.window.size[2]) * layout.steps[2][k];
  return first;
}

}  // namespace nb
