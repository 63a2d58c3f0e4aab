#include "engine/device.h"

#include "cpu/cpu_backend.h"
#include "gpu/opencl_backend.h"

namespace nb {
namespace {

// In steps of a plan times samples: about what two cores do while a driver starts and compiles.
constexpr double kWorthADevice = 2e10;

std::unique_ptr<Backend> backend_on(const Device& device, const PlanPass& pass) {
  return make_opencl_backend(device, *pass.plan, pass.encodings, pass.sampling.window.subsamples);
}

std::unique_ptr<Backend> worthwhile_gpu(const PlanPass& pass) {
  if (pass.sampling.subsample_count() * static_cast<double>(pass.plan->body->steps.size()) < kWorthADevice)
    return nullptr;
  for (const Device& device : opencl_devices().devices) {
    try {
      if (device.is_gpu && device.shortfall.empty()) return backend_on(device, pass);
    } catch (const Error&) {
      continue;  // the next device, or the CPU, gives the same bytes
    }
  }
  return nullptr;
}

}  // namespace

std::unique_ptr<Backend> choose_backend(const DeviceSpec& device, const PlanPass& pass,
                                        std::vector<Message>& warnings) {
  // Which samples a probe needs is known only as the plan runs, and a device cannot ask for them then.
  if (!pass.plan->body->filters_probed.empty()) {
    if (device.kind == DeviceSpec::Kind::OpenCl) opencl_device(device.opencl_number);
    return make_cpu_backend(*pass.plan, pass.encodings, *device.kernels);
  }

  if (device.kind == DeviceSpec::Kind::OpenCl) {
    const Device& named = opencl_device(device.opencl_number);
    if (!named.shortfall.empty()) {
      warnings.push_back({quote(named.name) + " cannot be bit-exact: it lacks " + named.shortfall, device.place,
                          "samples may differ in their last bits from those of --device cpu"});
    }
    return backend_on(named, pass);
  }
  std::unique_ptr<Backend> gpu = device.kind == DeviceSpec::Kind::Automatic ? worthwhile_gpu(pass) : nullptr;
  return gpu ? std::move(gpu) : make_cpu_backend(*pass.plan, pass.encodings, *device.kernels);
}

}  // namespace nb
