// Runs a plan on the processor's vector lanes.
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
