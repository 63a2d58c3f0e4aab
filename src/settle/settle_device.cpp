#include "settle/settle.h"

#include "platform/cores.h"

namespace nb {
namespace {

const KernelSet* chosen_kernels(const Request& request) {
  Words names;
  for (const KernelSet* kernels : instruction_sets()) {
    if (request.isa.empty() || request.isa == "best" || request.isa == kernels->name) return kernels;
    names.emplace_back(kernels->name);
  }
  const bool exists = contains({"avx512", "avx2", "neon"}, request.isa);
  throw Error(exists ? Exit::Device : Exit::BadInput,
              {(exists ? "this processor cannot run " : "unknown instruction set ") + quote(request.isa),
               request.place_of("isa"), "it has: " + join(names, ", ")});
}

}  // namespace

DeviceSpec settle_device(const Request& request) {
  DeviceSpec device{.threads = static_cast<int>(request.threads > 0 ? request.threads : platform::usable_cores()),
                    .place = request.place_of("device")};
  if (request.device == "auto") device.kind = DeviceSpec::Kind::Automatic;
  if (request.device.starts_with("opencl")) {
    request.refuse("isa", "OpenCL does the work");
    device.kind = DeviceSpec::Kind::OpenCl;
    if (const size_t colon = request.device.find(':'); colon != std::string::npos)
      device.opencl_number = std::stoul(request.device.substr(colon + 1));
  }
  device.kernels = chosen_kernels(request);
  return device;
}

}  // namespace nb
