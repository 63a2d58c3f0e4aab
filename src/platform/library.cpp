#include "platform/library.h"

#include <dlfcn.h>

namespace nb::platform {
namespace {

std::string loader_failure() {
  const char* const reason = dlerror();
  return reason != nullptr ? reason : "";
}

}  // namespace

SharedLibrary::SharedLibrary(const fs::path& path) : handle_(dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL)) {
  if (!is_loaded()) failure_ = loader_failure();
}

void* SharedLibrary::find(const char* symbol) {
  if (!is_loaded()) return nullptr;
  void* const address = dlsym(handle_, symbol);
  if (address == nullptr) failure_ = loader_failure();
  return address;
}

void* find_preloaded(const char* symbol) { return dlsym(RTLD_DEFAULT, symbol); }

}  // namespace nb::platform
