// The JSON file that describes a raw file.
#pragma once

#include "render/target.h"

namespace nb {

inline fs::path sidecar_path(const fs::path& raw) { return raw.string() + ".json"; }
std::string sidecar_text(const Target& target, const Encoding& encoding, const Geometry& geometry, size_t file);

}  // namespace nb
