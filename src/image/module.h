// OpenImageIO takes a third of a second to load, so it lives in a module that is opened only when a job needs it.
#pragma once

#include <memory>
#include <span>
#include <stdexcept>

#include "image/layout.h"

namespace nb {

// The module throws std::invalid_argument for what a format or a limit rules out, and std::runtime_error for a failed
// read or write.
class ModuleOutput {
 public:
  virtual ~ModuleOutput() = default;
  virtual void write_rows(std::span<const uint8_t> samples) = 0;
  virtual void write_levels(const std::vector<Bytes>& /*levels*/) {
    throw std::invalid_argument("it holds no mip levels");
  }
  virtual void close() = 0;
};

// Of a lossy compression, from 0 to 100.
inline int quality_of(const Layout& layout) {
  return layout.compression == "high" ? 95 : layout.compression == "medium" ? 85 : 65;
}

// As texture tools spell it.
inline std::string wrap_modes(const Layout& layout) {
  return std::string(layout.wraps[0] ? "periodic" : "clamp") + (layout.wraps[1] ? ",periodic" : ",clamp");
}

struct ReadRequest {
  std::string path;
  bool whole = false;
};

struct ReadImage {
  FloatImage pixels{};
  bool is_integer = false;  // in the file
};

class ImageModule {
 public:
  virtual ~ImageModule() = default;
  // The descriptor must be empty, seekable and readable.
  virtual std::unique_ptr<ModuleOutput> create(int descriptor, const std::string& format, const Layout& layout,
                                               int threads) const = 0;
  // The first page and level, with up to four channels. `whole` joins every page, level and channel into one row.
  virtual ReadImage read(const ReadRequest& request) const = 0;
};

bool has_image_module();
const ImageModule& image_module();
ReadImage read_image(const std::string& path, bool whole = false);

}  // namespace nb

extern "C" const nb::ImageModule* noisebake_image_module();
