// Who does the work.
#pragma once

#include "base/error.h"
#include "cpu/kernels.h"
#include "engine/pass.h"
#include "plan/backend.h"

namespace nb {

struct DeviceSpec {
  enum class Kind : uint8_t { Cpu, OpenCl, Automatic };
  Kind kind = Kind::Cpu;
  std::optional<size_t> opencl_number{};  // nothing for the best
  const KernelSet* kernels = instruction_sets().front();
  int threads = 1;
  Place place{};
};

// The pass must outlive the back end.
std::unique_ptr<Backend> choose_backend(const DeviceSpec& device, const PlanPass& pass, std::vector<Message>& warnings);

}  // namespace nb
