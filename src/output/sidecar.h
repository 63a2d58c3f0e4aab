// The JSON file that describes a raw file.
#pragma once

#include "output/target.h"

namespace nb {

inline fs::path sidecar_path(const fs::path& raw) { return raw.string() + ".json"; }
std::string sidecar_text(const Target& target, const std::array<double, 2>& range, const SamplingSpec& sampling,
                         size_t file);

}  // namespace nb
