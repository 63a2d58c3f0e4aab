// Describes the passes of a render, without running them.
#pragma once

#include "preset/json.h"
#include "render/render.h"

namespace nb {

// A list with an object for each pass, in the order in which they run.
Json explain_passes(const Render& render);

}  // namespace nb
