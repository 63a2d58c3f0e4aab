#include "gpu/opencl_program.h"

#include "base/hash.h"
#include "base/text.h"
#include "image/output_file.h"

namespace nb {
namespace {

constexpr size_t kSealBytes = 16;

fs::path cache_path(uint64_t key) {
  fs::path folder = environment("XDG_CACHE_HOME");
  if (!folder.is_absolute()) folder = fs::path(environment("HOME")) / ".cache";
  return folder.is_absolute() ? folder / "noisebake" / (hex_text(key) + ".bin") : fs::path();
}

// Drivers may crash on a damaged binary, so each file starts with a hash of its key and content.
std::string read_cached(uint64_t key) {
  std::error_code error;
  if (!fs::is_regular_file(cache_path(key), error)) return "";
  try {
    const std::string bytes = read_file(cache_path(key));
    const std::string binary = bytes.substr(std::min(kSealBytes, bytes.size()));
    return bytes.starts_with(hex_text(hash_bytes(binary, key))) ? binary : "";
  } catch (const Error&) {
    return "";
  }
}

void write_cached(uint64_t key, cl_program program) {
  try {
    std::string binary(info_number<size_t>(opencl().GetProgramInfo, program, cl_program_info{CL_PROGRAM_BINARY_SIZES}),
                       '\0');
    char* start = binary.data();
    check_status(
        opencl().GetProgramInfo(program, CL_PROGRAM_BINARIES, sizeof(start), static_cast<void*>(&start), nullptr),
        "clGetProgramInfo");
    if (!binary.empty() && !cache_path(key).empty())
      replace_file(cache_path(key), hex_text(hash_bytes(binary, key)) + binary);
  } catch (const Error&) {
    return;  // the next run compiles again
  }
}

}  // namespace

Owned<cl_program> build_program(cl_context context, const Device& device, const std::string& source) {
  const OpenClApi& api = opencl();
  auto* const id = static_cast<cl_device_id>(device.handle);
  const std::string options =
      std::string("-cl-std=CL1.2 -w") + (device.rounds_division ? " -cl-fp32-correctly-rounded-divide-sqrt" : "");
  const uint64_t key = hash_bytes(join({device.platform, device.name, device.driver, options, source}, "\n"));
  const auto build = [&](cl_program program) {
    return api.BuildProgram(program, 1, &id, options.c_str(), nullptr, nullptr);
  };

  // Try the binary of an earlier run.
  if (const std::string binary = read_cached(key); !binary.empty()) {
    const auto* bytes = reinterpret_cast<const unsigned char*>(binary.data());
    const size_t size = binary.size();
    cl_int status = CL_SUCCESS;
    Owned<cl_program> program(api.CreateProgramWithBinary(context, 1, &id, &size, &bytes, nullptr, &status),
                              api.ReleaseProgram);
    if (status == CL_SUCCESS && build(program.get()) == CL_SUCCESS) return program;
  }

  // Else compile, and keep the result.
  const char* text = source.c_str();
  Owned<cl_program> program =
      create("clCreateProgramWithSource", api.CreateProgramWithSource, api.ReleaseProgram, context, 1U, &text, nullptr);
  if (const cl_int status = build(program.get()); status != CL_SUCCESS) {
    check_status(status, "clBuildProgram",
                 "; the build log:\n" + info_text(api.GetProgramBuildInfo, program.get(), id,
                                                  cl_program_build_info{CL_PROGRAM_BUILD_LOG}));
  }
  write_cached(key, program.get());
  return program;
}

}  // namespace nb
