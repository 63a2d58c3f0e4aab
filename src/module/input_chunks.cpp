#include "module/input_chunks.h"

#include <OpenImageIO/tiffutils.h>

#include "module/input_decoders.h"

namespace nb {
namespace {

void read_orientation(std::string_view exif, OIIO::ImageSpec& spec) {
  if (exif.starts_with("Exif") && exif.size() > 6) exif.remove_prefix(6);  // as some writers copy it from a JPEG
  OIIO::ImageSpec tags;
  if (exif.size() >= 8) OIIO::decode_exif(OIIO::string_view(exif.data(), exif.size()), tags);
  spec.attribute("Orientation", tags.get_int_attribute("Orientation", 1));
}

}  // namespace

void read_png_chunks(const std::string& path, OIIO::ImageSpec& spec) {
  const std::string bytes = file_bytes(path);
  const bool goes_by_gamma = spec.find_attribute("oiio:Gamma") != nullptr;
  for (size_t at = 8; at + 12 <= bytes.size(); at += size_t{12} + number_at(bytes, at, 4, true)) {
    const std::string_view name = std::string_view(bytes).substr(at + 4, 4);
    const std::string_view data = std::string_view(bytes).substr(at + 8, number_at(bytes, at, 4, true));
    if (name == "IEND") break;
    if (name == "eXIf") read_orientation(data, spec);
    if (name == "cICP" && !data.starts_with("\x01\x0D")) spec.attribute("png:OtherColorSpace", 1);
    if (name == "gAMA" && goes_by_gamma)  // unrounded
      spec.attribute("oiio:Gamma", 1e5F / static_cast<float>(number_at(data, 0, 4, true)));
    if (name != "cHRM" || data.size() != 32) continue;
    std::array<float, 8> points{};  // PNG puts white first
    for (size_t k = 0; k < 8; ++k) points[(k + 6) % 8] = static_cast<float>(number_at(data, 4 * k, 4, true)) / 1e5F;
    spec.attribute("chromaticities", OIIO::TypeDesc(OIIO::TypeDesc::FLOAT, 8), points.data());
  }
}

void read_webp_chunks(const std::string& path, OIIO::ImageSpec& spec) {
  const std::string bytes = file_bytes(path);
  for (size_t at = 12; at + 8 <= bytes.size();) {
    const std::string_view name = std::string_view(bytes).substr(at, 4);
    const std::string_view data = std::string_view(bytes).substr(at + 8, number_at(bytes, at + 4, 4, false));
    if (name == "EXIF") read_orientation(data, spec);
    if (name == "ICCP" && !data.empty())
      spec.attribute("ICCProfile", OIIO::TypeDesc(OIIO::TypeDesc::UINT8, static_cast<int>(data.size())), data.data());
    at += 8 + data.size() + data.size() % 2;
  }
}

}  // namespace nb
