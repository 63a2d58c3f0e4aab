// Finds the filters that a render's plans read, and plans their sources.
#pragma once

#include "engine/pass.h"
#include "material/material.h"

namespace nb {

// For the reductions and the sample pass that the graph has so far.
FilterPasses filter_passes(const Texture& texture, const PassGraph& passes);

}  // namespace nb
