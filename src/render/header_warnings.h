// Files whose header cannot say what their samples mean, so that a reader will take them for something else.
#pragma once

#include "render/target.h"

namespace nb {

std::vector<Message> header_warnings(const std::vector<Target>& targets, const Geometry& geometry);

}  // namespace nb
