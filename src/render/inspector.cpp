#include "render/inspector.h"

#include <algorithm>
#include <cstring>

#include "material/diagnose.h"
#include "output/target.h"

namespace nb {

namespace {

// Zero and negative zero are the same number.
bool is_same_sample(const uint8_t* a, const uint8_t* b, const Encoding& encoding) {
  const size_t size = bytes_of(encoding.dtype);
  const auto is_float_zero = [&](const uint8_t* number) {
    return !is_integer(encoding.dtype) && (number[size - 1] & 0x7FU) == 0 &&
           std::all_of(number, number + size - 1, [](uint8_t byte) { return byte == 0; });
  };
  for (size_t at = 0; at < encoding.sample_bytes(); at += size) {
    if (std::memcmp(a + at, b + at, size) != 0 && !(is_float_zero(a + at) && is_float_zero(b + at))) return false;
  }
  return true;
}

bool are_all(const Bytes& sample, const uint8_t* samples, size_t count, const Encoding& encoding) {
  const size_t width = encoding.sample_bytes();
  // Comparing the band with itself, one sample on, settles a blank one quickly.
  if (std::memcmp(samples, samples + width, (count - 1) * width) == 0) count = 1;
  for (size_t k = 0; k < count; ++k) {
    if (!is_same_sample(sample.data(), samples + k * width, encoding)) return false;
  }
  return true;
}

}  // namespace

Inspector::Inspector(const Texture& texture, const Run& run, const std::vector<StoredMap>& stored)
    : texture_(texture), filters_(run.filters()) {
  for (const StoredMap& entry : stored)
    watched_.push_back({entry.encoding, run.samples().encodings.at(entry.encoding), *entry.map});
}

void Inspector::deliver(const RenderedBand& rendered) {
  const auto first_not_finite = [&](const Watched& watched) {
    return rendered.outputs[watched.number].first_not_finite;
  };
  const Watched& worst = *std::ranges::min_element(watched_, {}, first_not_finite);
  if (first_not_finite(worst) != BandOutput::kAllFinite) fail_not_finite(rendered, worst);

  const size_t count = rendered.band.rows * texture_.sampling.window.size[0];
  samples_ += count;
  for (Watched& watched : watched_) {
    const BandOutput& output = rendered.outputs[watched.number];
    watched.clipped += output.clipped;
    if (watched.first_sample.empty())
      watched.first_sample.assign(output.bytes, output.bytes + watched.encoding.sample_bytes());
    watched.is_constant = watched.is_constant && are_all(watched.first_sample, output.bytes, count, watched.encoding);
  }
}

void Inspector::fail_not_finite(const RenderedBand& rendered, const Watched& watched) const {
  const SamplingSpec& sampling = texture_.sampling;
  const Window& window = sampling.window;
  const size_t sample = rendered.outputs[watched.number].first_not_finite;
  const size_t row = rendered.band.y + sample / window.size[0];
  std::string where = "(" + std::to_string(window.start[0] + sample % window.size[0]) + ", " +
                      std::to_string(window.start[1] + (window.flip_y ? window.size[1] - 1 - row : row));
  where += sampling.is_volume ? ", " + std::to_string(window.start[2] + rendered.band.z) + ")" : ")";
  if (const bool is_tile = !sampling.udim_tiles.empty(); is_tile || sampling.faces > 1)
    where += (is_tile ? " of UDIM tile " : " of face ") + face_name(sampling, rendered.face);
  if (sampling.is_animated) where += " of frame " + std::to_string(rendered.frame);
  fail(watched.map.place, "the map " + quote(watched.map.name) + " is NaN or infinite, first at sample " + where,
       filters_.was_read_too_far()
           ? "a filter was read more than 8 images from this one, or at a point that is NaN; --tile repeats it without "
             "end"
           : "look for a division by 0, or sqrt, log or a fractional power of a negative number");
}

std::optional<Message> Inspector::warning(const Watched& watched) const {
  const Encoding& stored = watched.encoding;
  const Map& map = watched.map;
  const std::string share =
      number_text(100.0 * static_cast<double>(watched.clipped) / static_cast<double>(samples_), 3) +
      "% of the samples of the map " + quote(map.name);
  if (stored.limits && watched.clipped > 0) {
    const FloatLimits& limits = *stored.limits;
    return Message{share + (limits.clips ? " are clipped to what " : " lie outside what ") + limits.codec + " holds, " +
                       number_text(limits.low, 5) + " to " + number_text(limits.high, 5),
                   map.place, "write .exr with --dtype f32 and --compression zip, which holds every float"};
  }
  if (stored.dtype == DType::F16 && watched.clipped > 0)
    return Message{share + " overflow f16, and are stored as 65504", map.place,
                   "use --dtype f32, or scale the values down"};
  if (watched.clipped * 100 > samples_) {
    const bool is_data = map.type == MapType::Data;
    return Message{share + " are clipped to " +
                       (is_data ? "the range " + number_text(stored.range[0]) + "," + number_text(stored.range[1])
                                : "what an integer format holds"),
                   map.place,
                   is_data ? "give --range LO,HI or --range auto, or write a float format such as .exr"
                           : "scale or saturate() the values, or write a float format such as .exr"};
  }
  // A part of an image may well be blank.
  const bool is_whole = texture_.sampling.window.size == texture_.sampling.size && count_of(texture_.sampling.size) > 1;
  if (watched.is_constant && map.varies && is_whole) return constant_warning(texture_, map, is_integer(stored.dtype));
  return std::nullopt;
}

std::vector<Message> Inspector::warnings() const {
  std::vector<Message> found;
  for (const Watched& watched : watched_) {
    const std::optional<Message> message = warning(watched);
    if (message && std::ranges::count(found, message->cause, &Message::cause) == 0) found.push_back(*message);
  }
  return found;
}

}  // namespace nb
