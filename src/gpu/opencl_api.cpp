#include "gpu/opencl_api.h"

#include <map>

#include "base/error.h"
#include "platform/library.h"

namespace nb {
namespace {

std::string status_name(cl_int status) {
#define NB_NAMED(name) \
  { CL_##name, "CL_" #name }
  static const std::map<cl_int, const char*> kNames = {NB_NAMED(DEVICE_NOT_FOUND),
                                                       NB_NAMED(DEVICE_NOT_AVAILABLE),
                                                       NB_NAMED(COMPILER_NOT_AVAILABLE),
                                                       NB_NAMED(MEM_OBJECT_ALLOCATION_FAILURE),
                                                       NB_NAMED(OUT_OF_RESOURCES),
                                                       NB_NAMED(OUT_OF_HOST_MEMORY),
                                                       NB_NAMED(BUILD_PROGRAM_FAILURE),
                                                       NB_NAMED(MISALIGNED_SUB_BUFFER_OFFSET),
                                                       NB_NAMED(EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST),
                                                       NB_NAMED(INVALID_VALUE),
                                                       NB_NAMED(INVALID_DEVICE_TYPE),
                                                       NB_NAMED(INVALID_PLATFORM),
                                                       NB_NAMED(INVALID_DEVICE),
                                                       NB_NAMED(INVALID_CONTEXT),
                                                       NB_NAMED(INVALID_QUEUE_PROPERTIES),
                                                       NB_NAMED(INVALID_COMMAND_QUEUE),
                                                       NB_NAMED(INVALID_HOST_PTR),
                                                       NB_NAMED(INVALID_MEM_OBJECT),
                                                       NB_NAMED(INVALID_BINARY),
                                                       NB_NAMED(INVALID_BUILD_OPTIONS),
                                                       NB_NAMED(INVALID_PROGRAM),
                                                       NB_NAMED(INVALID_PROGRAM_EXECUTABLE),
                                                       NB_NAMED(INVALID_KERNEL_NAME),
                                                       NB_NAMED(INVALID_KERNEL_DEFINITION),
                                                       NB_NAMED(INVALID_KERNEL),
                                                       NB_NAMED(INVALID_ARG_INDEX),
                                                       NB_NAMED(INVALID_ARG_VALUE),
                                                       NB_NAMED(INVALID_ARG_SIZE),
                                                       NB_NAMED(INVALID_KERNEL_ARGS),
                                                       NB_NAMED(INVALID_WORK_DIMENSION),
                                                       NB_NAMED(INVALID_WORK_GROUP_SIZE),
                                                       NB_NAMED(INVALID_WORK_ITEM_SIZE),
                                                       NB_NAMED(INVALID_GLOBAL_OFFSET),
                                                       NB_NAMED(INVALID_EVENT_WAIT_LIST),
                                                       NB_NAMED(INVALID_OPERATION),
                                                       NB_NAMED(INVALID_BUFFER_SIZE),
                                                       NB_NAMED(INVALID_GLOBAL_WORK_SIZE),
                                                       NB_NAMED(INVALID_PROPERTY)};
#undef NB_NAMED
  return (kNames.contains(status) ? kNames.at(status) : "status") + (" (" + std::to_string(status) + ")");
}

}  // namespace

const OpenClApi& opencl() {
  static const OpenClApi kApi = [] {
    OpenClApi api;
    platform::SharedLibrary library(platform::kOpenClLoaderName);
    if (!library.is_loaded()) return api;
    api.loaded = true;
    const auto load = [&]<class Call>(Call& call, const char* name) {
      // A layer that is preloaded, such as Oclgrind, comes before the loader.
      void* const preloaded = platform::find_preloaded(name);
      call = reinterpret_cast<Call>(preloaded != nullptr ? preloaded : library.find(name));
      api.loaded = api.loaded && call != nullptr;
    };
#define NB_LOAD(name) load(api.name, "cl" #name);
    NB_OPENCL_CALLS(NB_LOAD)
#undef NB_LOAD
    return api;
  }();
  return kApi;
}

void check_status(cl_int status, const std::string& call, const std::string& detail) {
  if (status != CL_SUCCESS)
    throw Error(Exit::Device, {"OpenCL failed in " + call + " with " + status_name(status) + detail,
                               {},
                               "--device cpu gives the same samples"});
}

}  // namespace nb
