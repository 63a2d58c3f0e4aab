#include "render/inspector.h"

#include <algorithm>
#include <cstring>

#include "render/diagnose.h"

namespace nb {

Inspector::Inspector(const Texture& texture, const std::vector<Encoding>& encodings,
                     std::vector<const TextureMap*> maps)
    : texture_(texture), encodings_(encodings), maps_(std::move(maps)), tallies_(encodings.size()) {}

void Inspector::inspect(const Piece& piece) {
  const size_t count = piece.band.rows * texture_.geometry.window.size[0];
  samples_ += count;
  const auto worst = std::ranges::min_element(piece.outputs, {}, &BandOutput::first_not_finite);
  if (worst->first_not_finite != BandOutput::kAllFinite)
    fail_not_finite(piece, static_cast<size_t>(worst - piece.outputs.begin()));
  for (size_t e = 0; e < encodings_.size(); ++e) {
    const uint8_t* const bytes = piece.outputs[e].bytes;
    const size_t width = encodings_[e].sample_bytes();
    Tally& tally = tallies_[e];
    tally.clipped += piece.outputs[e].clipped;
    if (tally.first.empty()) tally.first.assign(bytes, bytes + width);
    // Zero and negative zero are the same sample.
    const size_t sign = is_integer(encodings_[e].dtype) ? 0 : bytes_of(encodings_[e].dtype);
    for (size_t i = 0; tally.constant && i < count * width; ++i) {
      const bool is_sign_of_zero =
          sign > 0 && i % sign == sign - 1 &&
          std::all_of(bytes + i + 1 - sign, bytes + i, [](uint8_t byte) { return byte == 0; }) &&
          (bytes[i] & 0x7FU) == 0;
      tally.constant = ((bytes[i] ^ tally.first[i % width]) & (is_sign_of_zero ? 0x7FU : 0xFFU)) == 0;
      if (i + 1 == width && tally.constant && std::memcmp(bytes, bytes + width, (count - 1) * width) == 0) break;
    }
  }
}

void Inspector::fail_not_finite(const Piece& piece, size_t encoding) const {
  const Geometry& geometry = texture_.geometry;
  const Window& window = geometry.window;
  const size_t sample = piece.outputs[encoding].first_not_finite;
  const size_t row = piece.band.y + sample / window.size[0];
  std::string where = "(" + std::to_string(window.start[0] + sample % window.size[0]) + ", " +
                      std::to_string(window.start[1] + (window.flip_y ? window.size[1] - 1 - row : row));
  where += geometry.is_volume ? ", " + std::to_string(window.start[2] + piece.band.z) + ")" : ")";
  if (geometry.faces > 1) where += " of face " + kFaceNames[piece.face];
  if (geometry.is_animated) where += " of frame " + std::to_string(piece.frame);
  fail(maps_[encoding]->place,
       "the map " + quote(maps_[encoding]->name) + " is NaN or infinite, first at sample " + where,
       "look for a division by 0, or sqrt, log or a fractional power of a negative number");
}

std::optional<Message> Inspector::warning(size_t encoding) const {
  const Encoding& stored = encodings_[encoding];
  const TextureMap& map = *maps_[encoding];
  const Tally& tally = tallies_[encoding];
  const std::string share = number_text(100.0 * static_cast<double>(tally.clipped) / static_cast<double>(samples_), 3) +
                            "% of the samples of the map " + quote(map.name);
  if (stored.limits && tally.clipped > 0) {
    const FloatLimits& limits = *stored.limits;
    return Message{share + (limits.clips ? " are clipped to what " : " lie outside what ") + limits.codec + " holds, " +
                       number_text(limits.low, 5) + " to " + number_text(limits.high, 5),
                   map.place, "write .exr with --dtype f32 and --compression zip, which holds every float"};
  }
  if (stored.dtype == DType::F16 && tally.clipped > 0)
    return Message{share + " overflow f16, and are stored as 65504", map.place,
                   "use --dtype f32, or scale the values down"};
  if (tally.clipped * 100 > samples_) {
    const bool is_data = map.type == MapType::Data;
    return Message{share + " are clipped to " +
                       (is_data ? "the range " + number_text(stored.range[0]) + "," + number_text(stored.range[1])
                                : "what an integer format holds"),
                   map.place,
                   is_data ? "give --range LO,HI or --range auto, or write a float format such as .exr"
                           : "scale or saturate() the values, or write a float format such as .exr"};
  }
  // A part of an image may well be blank.
  const bool is_whole = texture_.geometry.window.size == texture_.geometry.size && count_of(texture_.geometry.size) > 1;
  if (tally.constant && map.varies && is_whole) return constant_warning(texture_, map, is_integer(stored.dtype));
  return std::nullopt;
}

std::vector<Message> Inspector::warnings() const {
  std::vector<Message> found;
  for (size_t e = 0; e < encodings_.size(); ++e) {
    const std::optional<Message> message = warning(e);
    if (message && std::ranges::count(found, message->cause, &Message::cause) == 0) found.push_back(*message);
  }
  return found;
}

}  // namespace nb
