#include "image/module.h"

#include <dlfcn.h>
#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"

namespace nb {
namespace {

// Beside the program in a build folder, and at a relative path once installed, so that either may be moved.
fs::path module_path() {
  const fs::path beside = program_path().replace_filename("noisebake-image.so");
  return access(beside.c_str(), F_OK) == 0 ? beside
                                           : beside.parent_path() / NOISEBAKE_MODULE_FOLDER / beside.filename();
}

}  // namespace

bool has_image_module() { return access(module_path().c_str(), F_OK) == 0; }

const ImageModule& image_module() {
  static const ImageModule* const kModule = [] {
    void* const library = dlopen(module_path().c_str(), RTLD_LAZY | RTLD_LOCAL);
    void* const entry = library != nullptr ? dlsym(library, "noisebake_image_module") : nullptr;
    if (entry == nullptr) {
      throw Error(Exit::Io,
                  {std::string("cannot load the image module: ") + dlerror(),
                   {},
                   "this format needs OpenImageIO; PNG, raw, NumPy, NRRD, KTX2 and DDS are written without it"});
    }
    return reinterpret_cast<decltype(&noisebake_image_module)>(entry)();
  }();
  return *kModule;
}

ReadImage read_image(const std::string& path, bool whole) {
  std::error_code error;
  if (access(path.c_str(), R_OK) != 0) fail_errno("read", path);
  if (!fs::is_regular_file(path, error)) fail_io("read", path, "it is not a regular file");
  try {
    return image_module().read({path, whole});
  } catch (const std::invalid_argument& refusal) {
    fail({}, "'" + printable(path) + "': " + refusal.what());
  } catch (const std::runtime_error& failure) {
    fail_io("read", path, failure.what());
  }
}

}  // namespace nb
