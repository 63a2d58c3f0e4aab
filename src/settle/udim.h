// Whether a mesh is baked into a file for each UDIM tile.
#pragma once

#include "domain/sampling_spec.h"
#include "preset/job.h"

namespace nb {

// True if the maps of a mesh are baked and an output's name has {udim}. Elsewhere that name can only be a parameter's.
bool wants_udim(const Request& request);

// Fails unless all the names have {udim} and there are tiles, or none has.
void check_udim_names(const Job& job, const SamplingSpec& sampling);

}  // namespace nb
