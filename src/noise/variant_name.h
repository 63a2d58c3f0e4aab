// The names of a noise's routines. A name finds a routine's compiled kernel, and appears in exported shaders.
#pragma once

#include "graph/noise_spec.h"

namespace nb {

// Names every choice that changes a routine's code, and none that only changes its inputs. Routines are shared by
// name, so a new choice that is left out here gets the code of whichever variant was built first.
std::string variant_name(const NoiseSpec& spec, bool with_slopes = false);

}  // namespace nb
