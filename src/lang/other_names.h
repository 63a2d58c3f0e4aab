// What other shading languages and libraries call our functions.
#pragma once

#include "base/text.h"

namespace nb {

// The hint for a function that does not exist: what serves in its place, or else the nearest of the known names.
std::string unknown_function_hint(const std::string& name, const Words& known);

}  // namespace nb
