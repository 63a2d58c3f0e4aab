#include "image/module.h"

#include <map>
#include <tuple>

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "image/chunk_module.h"
#include "image/module_entry.h"
#include "image/reader_process.h"
#include "platform/library.h"

namespace nb {
namespace {

// Beside the program in a build folder, and at a relative path once installed, so that either may be moved.
fs::path module_path(const char* name) {
  const fs::path beside = program_path().replace_filename(name);
  std::error_code error;
  return fs::exists(beside, error) ? beside : beside.parent_path() / NOISEBAKE_MODULE_FOLDER / beside.filename();
}

// The archive and the wheel leave some modules out, and a build by hand may leave out any.
std::string how_to_get(const std::string& library) {
  static const std::map<std::string, std::string> kDebianPackages = {
      {"Assimp", "libassimp-dev"},
      {"OpenEXR", "libopenexr-dev"},
      {"OpenImageIO", "libopenimageio-dev, libtiff-dev, libwebp-dev and libopenjp2-7-dev"},
      {"OpenVDB", "libopenvdb-dev"},
      {"TinyGLTF", "libtinygltf-dev"},
      {"astcenc", "libastcenc-dev"},
      {"libtiff", "libtiff-dev"}};
  return "install " + kDebianPackages.at(library) + " and build noisebake from source, or install its .deb";
}

}  // namespace

void* module_entry(const char* name, const char* symbol, const std::string& needs, const std::string& kind) {
  platform::SharedLibrary library(module_path(name));
  void* const entry = library.find(symbol);
  if (entry == nullptr) {
    const std::string others =
        kind == "image" ? "; PNG, raw, NumPy, NRRD, DDS, and KTX2 without ASTC are written with no module" : "";
    const std::string advice = "this format needs " + needs + ": " + how_to_get(needs) + others;
    throw Error(Exit::Io, {"cannot load the " + kind + " module: " + library.failure(), {}, advice});
  }
  return entry;
}

const ImageModule& image_module() {
  static const ImageModule* const kModule = reinterpret_cast<decltype(&noisebake_image_module)>(
      module_entry(platform::kImageModuleName, "noisebake_image_module", "OpenImageIO"))();
  return *kModule;
}

const ChunkModule& load_chunk_module(const char* name, const std::string& library) {
  return *reinterpret_cast<decltype(&noisebake_chunk_module)>(module_entry(name, "noisebake_chunk_module", library))();
}

std::pair<std::string, std::string> split_layer(const std::string& name) {
  std::error_code error;
  if (fs::exists(name, error)) return {name, ""};
  for (size_t colon = name.size(); colon > 0 && (colon = name.rfind(':', colon - 1)) != std::string::npos;) {
    if (fs::is_regular_file(name.substr(0, colon), error)) return {name.substr(0, colon), name.substr(colon + 1)};
  }

  // The file may be yet to come, as under --watch.
  const size_t last = name.find_last_of(":/");
  if (last == std::string::npos || name[last] == '/' || !fs::path(name.substr(0, last)).has_extension())
    return {name, ""};
  return {name.substr(0, last), name.substr(last + 1)};
}

ReadImage read_image(ReadRequest request) {
  // The layer may be named in the path or beside it, but not in both.
  std::string path;
  std::string suffix;
  std::tie(path, suffix) = split_layer(request.path);
  if (!suffix.empty() && !request.layer.empty())
    fail({}, "'" + printable(path) + "' is given two layers, " + quote(suffix) + " and " + quote(request.layer));
  request.path = path;
  request.layer += suffix;

  try {
    platform::check_readable(path);
    if (std::error_code error; !fs::is_regular_file(path, error)) fail_io("read", path, "it is not a regular file");
    ReadImage image = read_in_other_process(request);
    for (std::string& warning : image.warnings) warning.insert(0, "'" + printable(path) + "' ");
    return image;
  } catch (const std::invalid_argument& refusal) {
    fail({}, "'" + printable(path) + "': " + printable(refusal.what()));
  } catch (const std::runtime_error& failure) {
    fail_io("read", path, failure.what());
  }
}

}  // namespace nb
