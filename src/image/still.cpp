#include "image/still.h"

#include <algorithm>
#include <cmath>

#include "base/assert.h"

namespace nb {
namespace {

const Format& png_format() {
  static const Format kPng = find_format("png").value_or(Format{});
  return kPng;
}

Layout still_layout(const Format& format, const FloatImage& picture) {
  NB_ASSERT(picture.channels == 3);
  return {.size = picture.size,
          .channels = {"R", "G", "B"},
          .dtype = DType::U8,
          .type = MapType::Color,
          .compression = format.compressions.empty() ? "" : format.compressions[0]};
}

void write_as_one_strip(OutputFile& file, const Format& format, const Layout& layout,
                        std::span<const uint8_t> samples) {
  NB_ASSERT(samples.size() == layout.rows() * layout.row_bytes());
  Strip strip{samples};
  if (format.pack != nullptr) format.pack(layout, strip);
  const WriterPtr writer = format.open({file, layout, format.name()});
  writer->append(strip);
  writer->finish();
  file.close();
}

}  // namespace

Bytes rgb_bytes(const FloatImage& picture) {
  Bytes bytes(picture.values.size());
  std::ranges::transform(picture.values, bytes.begin(), [](float level) {
    return static_cast<uint8_t>(std::lrint(std::clamp(level, 0.0F, 1.0F) * 255));
  });
  return bytes;
}

void write_still(OutputFile& file, const Format& format, const FloatImage& picture) {
  write_as_one_strip(file, format, still_layout(format, picture), rgb_bytes(picture));
}

std::string png_bytes(const Layout& layout, std::span<const uint8_t> samples) {
  std::string bytes;
  OutputFile memory(&bytes);
  write_as_one_strip(memory, png_format(), layout, samples);
  return bytes;
}

std::string png_bytes(const FloatImage& picture) {
  return png_bytes(still_layout(png_format(), picture), rgb_bytes(picture));
}

}  // namespace nb
