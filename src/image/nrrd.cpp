// Teem's NRRD format, version 4, with the samples as they are or as one gzip member.
#include <zlib.h>

#include <cmath>

#include "base/text.h"
#include "image/deflate.h"
#include "image/writer.h"

namespace nb {
namespace {

using Vector = std::vector<double>;

// The first sample, and the step along each axis.
struct Placement {
  Vector origin{};
  std::vector<Vector> steps{};
};

std::string vector_text(const Vector& vector) {
  Words numbers;
  for (const double number : vector) numbers.push_back(number_text(number + 0.0));  // never "-0"
  return "(" + join(numbers, ",") + ")";
}

std::string vectors_text(const std::vector<Vector>& vectors) {
  Words texts;
  for (const Vector& vector : vectors) texts.push_back(vector_text(vector));
  return join(texts, " ");
}

Placement in_solid(const Layout& layout) {
  Placement placed{{layout.origin.begin(), layout.origin.end()}};
  for (size_t axis = 0; axis < (layout.is_volume ? 3 : 2); ++axis)
    placed.steps.emplace_back(layout.steps[axis].begin(), layout.steps[axis].end());
  return placed;
}

// Readers want as many coordinates as there are axes, so a 2D image is placed within its own plane.
Placement in_plane(const Layout& layout) {
  // A plane across one of the solid's axes keeps the other two.
  Placement placed = in_solid(layout);
  for (size_t across = 3; across-- > 0;) {
    if (layout.steps[0][across] != 0 || layout.steps[1][across] != 0) continue;
    for (Vector* vector : {&placed.origin, &placed.steps.front(), &placed.steps.back()})
      vector->erase(vector->begin() + static_cast<std::ptrdiff_t>(across));
    return placed;
  }

  // An oblique one is measured along the picture's right and down.
  placed = {{0, 0}, {{0, 0}, {0, 0}}};
  const auto dot = [](const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; };
  for (size_t axis = 0; axis < 2; ++axis) {
    const Point& step = layout.steps[axis];
    placed.steps[axis][axis] = (axis == 1 && layout.is_flipped ? -1 : 1) * std::sqrt(dot(step, step));
    placed.origin[axis] = dot(layout.origin, step) / placed.steps[axis][axis];
  }
  return placed;
}

std::string space_fields(const Layout& layout) {
  if (!layout.is_grid) return "";
  const Placement solid = in_solid(layout);
  const Placement placed = layout.is_volume ? solid : in_plane(layout);
  std::string fields = "space dimension: " + std::to_string(placed.origin.size()) + "\n";
  fields +=
      "space directions: " + std::string(layout.channels.size() > 1 ? "none " : "") + vectors_text(placed.steps) + "\n";
  fields += "space origin: " + vector_text(placed.origin) + "\n";
  if (layout.is_volume) return fields;
  return fields + "solid origin:=" + vector_text(solid.origin) + "\nsolid directions:=" + vectors_text(solid.steps) +
         "\n";
}

std::string channel_kind(const Layout& layout) {
  if (layout.type != MapType::Color || layout.channels.size() < 3) return "vector";
  return layout.channels.size() == 3 ? "RGB-color" : "RGBA-color";
}

std::string header(const Layout& layout) {
  Words sizes;
  Words kinds;
  if (layout.channels.size() > 1) {
    sizes.push_back(std::to_string(layout.channels.size()));
    kinds.push_back(channel_kind(layout));
  }
  for (size_t axis = 0; axis < (layout.is_volume ? 3 : 2); ++axis) {
    sizes.push_back(std::to_string(layout.size[axis]));
    kinds.emplace_back("domain");
  }
  const std::string type = layout.dtype == DType::F32 ? "float" : layout.dtype == DType::U8 ? "uint8" : "uint16";
  return "NRRD0004\ntype: " + type + "\ndimension: " + std::to_string(sizes.size()) + "\nsizes: " + join(sizes, " ") +
         "\nkinds: " + join(kinds, " ") +
         "\nendian: little\nencoding: " + (layout.compression == "gzip" ? "gzip" : "raw") + "\n" +
         space_fields(layout) + "noisebake:=" + replace_all(layout.recipe, "\\", "\\\\") + "\n\n";
}

class GzipWriter : public Writer {
 public:
  explicit GzipWriter(const Destination& to) : Writer(to.file, to.layout) {
    file().write(std::string_view("\x1f\x8b\x08\0\0\0\0\0\0\xff", 10));
  }

  void append(const Strip& strip) override {
    file().write(strip.packed);
    checksum_ = crc32_combine(checksum_, strip.checksum, static_cast<z_off_t>(strip.samples.size()));
    length_ += strip.samples.size();
  }

  void finish() override {
    std::string trailer(kLastBlock);
    put_little(trailer, 4, {checksum_, length_});
    file().write(trailer);
  }

 private:
  uLong checksum_ = 0;
  uint64_t length_ = 0;
};

}  // namespace

void pack_nrrd(const Layout& layout, Strip& strip) {
  if (layout.compression != "gzip") return;
  strip.packed.clear();
  deflate_strip(strip.samples, Effort::Fast, strip.packed);
  strip.checksum = static_cast<uint32_t>(crc32_z(0, strip.samples.data(), strip.samples.size()));
}

WriterPtr open_nrrd(const Destination& to) {
  to.file.write(header(to.layout));
  return to.layout.compression == "gzip" ? std::make_unique<GzipWriter>(to) : open_raw(to);
}

}  // namespace nb
