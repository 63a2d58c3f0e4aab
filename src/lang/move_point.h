// Reads a value at another point than p.
#pragma once

#include "lang/call.h"

namespace nb {

// The language's at(f, point).
Term at_point(const Call& call);

// Works out each gradient and normal, as far as it is a function of p. What remains to a later stage is how fast p and
// uv themselves change along the image, and any slope that is taken over a sample's step.
Ids with_own_slopes(Graph& graph, const Ids& roots);

}  // namespace nb
