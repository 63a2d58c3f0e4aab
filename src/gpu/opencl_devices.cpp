#include "base/text.h"
#include "gpu/opencl_api.h"
#include "gpu/opencl_backend.h"

namespace nb {
namespace {

template <class Handle, class Get, class... Args>
std::vector<Handle> list(Get get, Args... args) {
  cl_uint count = 0;
  // A loader without drivers, and a driver without devices, both answer with an error.
  if (get(args..., 0, nullptr, &count) != CL_SUCCESS || count == 0) return {};
  std::vector<Handle> handles(count);
  check_status(get(args..., count, handles.data(), nullptr), "listing devices");
  return handles;
}

void add_device(cl_platform_id platform, cl_device_id id, std::vector<Device>& devices) {
  const auto text = [&](cl_device_info what) { return trim(info_text(opencl().GetDeviceInfo, id, what)); };
  const auto bits = [&](cl_device_info what) { return info_number<cl_bitfield>(opencl().GetDeviceInfo, id, what); };
  const auto is = [&](cl_device_info what) { return info_number<cl_bool>(opencl().GetDeviceInfo, id, what) != 0; };

  // Leave out what cannot run our kernels.
  const std::string version = text(CL_DEVICE_VERSION);
  if (!is(CL_DEVICE_AVAILABLE) || !is(CL_DEVICE_COMPILER_AVAILABLE) || !is(CL_DEVICE_ENDIAN_LITTLE) ||
      version.starts_with("OpenCL 1.0") || version.starts_with("OpenCL 1.1"))
    return;

  // What it is.
  Device device{id, text(CL_DEVICE_NAME),
                trim(info_text(opencl().GetPlatformInfo, platform, cl_platform_info{CL_PLATFORM_NAME})),
                version + ", driver " + text(CL_DRIVER_VERSION)};
  const bool is_cpu = (bits(CL_DEVICE_TYPE) & CL_DEVICE_TYPE_CPU) != 0;
  device.is_gpu = !is_cpu && (bits(CL_DEVICE_TYPE) & CL_DEVICE_TYPE_GPU) != 0;
  device.kind = is_cpu ? "cpu" : device.is_gpu ? "gpu" : "accelerator";

  // What keeps it from the CPU's bits.
  const cl_bitfield arithmetic = bits(CL_DEVICE_SINGLE_FP_CONFIG);
  device.rounds_division = (arithmetic & CL_FP_CORRECTLY_ROUNDED_DIVIDE_SQRT) != 0;
  Words lacks;
  if (!device.rounds_division) lacks.emplace_back("correctly rounded division");
  if ((arithmetic & CL_FP_DENORM) == 0) lacks.emplace_back("denormals");
  if ((arithmetic & CL_FP_ROUND_TO_NEAREST) == 0 || (arithmetic & CL_FP_INF_NAN) == 0)
    lacks.emplace_back("IEEE rounding and NaN");
  device.shortfall = join(lacks, " and ");
  devices.push_back(device);
}

}  // namespace

const DeviceList& opencl_devices() {
  static const DeviceList kList = [] {
    if (!opencl().loaded)
      return DeviceList{{},
                        "install the OpenCL loader (Debian: ocl-icd-libopencl1) and a driver: your GPU vendor's, or "
                        "pocl-opencl-icd for the CPU"};
    DeviceList found{{}, "install an OpenCL 1.2 driver: your GPU vendor's, or pocl-opencl-icd for the CPU"};
    for (cl_platform_id platform : list<cl_platform_id>(opencl().GetPlatformIDs)) {
      try {
        for (cl_device_id id : list<cl_device_id>(opencl().GetDeviceIDs, platform, cl_device_type{CL_DEVICE_TYPE_ALL}))
          add_device(platform, id, found.devices);
      } catch (const Error& failure) {
        found.advice = failure.what();  // one broken driver must not hide the others
      }
    }
    return found;
  }();
  return kList;
}

}  // namespace nb
