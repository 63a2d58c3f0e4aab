// The table of file formats, and what each can hold.
#pragma once

#include "base/text.h"
#include "image/writer.h"

namespace nb {

struct Format {
  enum Trait : uint8_t {
    kVolumes = 1,
    kCubes = 2,
    kMips = 4,
    kAlwaysMips = 8,
    kLayers = 16,
    kPadsRgb = 32,
    kHeaderless = 64,
    kUncompressed = 128
  };

  Words extensions;           // the first is its name
  std::vector<DType> dtypes;  // the default first
  std::string channel_counts = "1234";
  Words compressions{};  // the default first
  unsigned traits = 0;
  size_t max_side = INT32_MAX;
  WriterPtr (*open)(const Destination&) = open_with_module;
  Packer pack = nullptr;
  // For limits that the columns above cannot state: what it is about a layout that cannot be held, or nothing.
  std::string (*objection)(const Layout&) = nullptr;
  std::string refusal{};  // why it is never written

  const std::string& name() const { return extensions[0]; }
  bool has(Trait trait) const { return (traits & trait) != 0; }
  bool uses_module() const { return open == open_with_module; }
  // Whether its writer jumps about in the file, as OutputFile needs to know.
  bool seeks(const Layout& layout) const { return uses_module() || layout.levels > 1; }
};

const std::vector<Format>& known_formats();
// Also finds the formats that have a `refusal`. The extension has no dot, and any letter case.
std::optional<Format> find_format(const std::string& extension);
// Nothing when the file holds every value of its type.
std::optional<FloatLimits> float_limits(const Format& format, const Layout& layout);

}  // namespace nb
