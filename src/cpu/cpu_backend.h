// Runs a plan on the processor's vector lanes, from its axis tables to the bytes of a band.
//
//   axis tables -> BodyRunner -> [SubsampleSums] -> BlockWriter -> a band's bytes
//
// Each thread has a worker of its own, which cuts its band so that the values in use stay in the first cache:
//
//   band    +------------ patch ------------+------------ patch ------------+-- ...
//           | unit  | unit  | unit  | unit  |  \                            |
//           | unit  | unit  | unit  | unit  |  / block                      |
//           |              ...              |                               |
//           +-------------------------------+-------------------------------+-- ...
//
//   patch    up to kPatchWidth columns, by all the rows of the band
//   block    a few whole rows of a patch, up to kBlock samples: what one call of a kernel covers
//   unit     kUnit samples of one row: a whole number of vectors on every instruction set
//
// A Program (program.h) runs a routine over a block as a list of calls to kernels (kernels.h), most of which the build
// prints from routines (generate_kernels.cpp). Where neighbouring samples share the cells of a noise, an override
// (cell_steps.h) does the cells' work once. No choice among these changes a bit of the result.
#pragma once

#include "cpu/kernels.h"
#include "cpu/row_encoder.h"
#include "plan/backend.h"

namespace nb {

// The plan must outlive the back end.
std::unique_ptr<Backend> make_cpu_backend(const Plan& plan, const std::vector<Encoding>& encodings,
                                          const KernelSet& kernels);

// Whether the build compiled the routine, or the sampler, to one kernel. Any other runs an operation at a time.
bool has_fused_kernel(const KernelSet& kernels, const Routine& routine);

}  // namespace nb
