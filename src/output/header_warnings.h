// Files whose header cannot say what their samples mean, so that a reader will take them for something else.
#pragma once

#include "output/target.h"

namespace nb {

std::vector<Message> header_warnings(const std::vector<Target>& targets, const SamplingSpec& sampling);

}  // namespace nb
