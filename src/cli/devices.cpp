#include "cli/console.h"
#include "cpu/kernels.h"
#include "gpu/opencl_backend.h"
#include "platform/cores.h"

namespace nb {

Exit run_devices(const Invocation& invocation) {
  Words sets;
  for (const KernelSet* kernels : instruction_sets()) sets.emplace_back(kernels->name);
  Json list = Json::array({Json::object({{"device", "cpu"},
                                         {"name", "cpu"},
                                         {"kind", "cpu"},
                                         {"exact", true},
                                         {"threads", platform::usable_cores()},
                                         {"isa", Json::array_of(sets)}})});
  std::string text = column("cpu", 12) + std::to_string(platform::usable_cores()) + " threads; --isa " +
                     join(sets, ", ") + "; bit-exact\n";
  for (const Device& device : opencl_devices().devices) {
    const std::string id = "opencl:" + std::to_string(list.items.size() - 1);
    list.items.push_back(Json::object({{"device", id},
                                       {"name", device.name},
                                       {"kind", device.kind},
                                       {"exact", device.shortfall.empty()},
                                       {"lacks", device.shortfall},
                                       {"platform", device.platform},
                                       {"driver", device.driver}}));
    text += column(id, 12) + printable(device.name + " (" + device.kind + ", " + device.platform + "); ") +
            (device.shortfall.empty() ? "bit-exact" : "not bit-exact: it lacks " + device.shortfall) + "\n";
  }
  print(invocation.is_on("json") ? list.pretty() + "\n" : text);
  if (opencl_devices().devices.empty()) tell(invocation, "no OpenCL device: " + printable(opencl_devices().advice));
  return Exit::Done;
}

}  // namespace nb
