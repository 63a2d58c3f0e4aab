#include "render/picture.h"

#include <algorithm>
#include <numeric>

#include "base/limits.h"
#include "cpu/cpu_backend.h"
#include "render/channel_list.h"
#include "render/diagnose.h"
#include "render/hardware.h"
#include "render/inspector.h"
#include "render/surveyor.h"

namespace nb {

FloatImage render_floats(const Texture& texture, const Request& request, std::vector<Message>& warnings) {
  const TextureMap& map = texture.maps[0];
  const Geometry& geometry = texture.geometry;
  if (geometry.sample_count() / static_cast<double>(count_of(geometry.window.subsamples)) > limits::kHeldSamples) {
    fail_limit(request.place_of("size"), "the samples that are analysed or previewed", limits::kHeldSamples);
  }
  if (request.device.starts_with("opencl")) request.refuse("isa", "OpenCL does the work");
  if (map.type != MapType::Data) request.refuse("range", "it is for data maps");
  ChannelList list(texture, request);
  list.add(map, map.channels, {});
  const std::vector<Encoding>& encodings = list.encodings;
  const Plan plan = list.plan();
  warnings = texture.warnings;
  if (const auto warning = precision_warning(texture)) warnings.push_back(*warning);
  Inspector inspector(texture, encodings, {&map});
  const auto backend = choose_backend(request, plan, encodings, geometry, warnings);
  FloatImage image = collect({plan, encodings, geometry, *backend, thread_count(request), Surveyor(texture)},
                             [&](const Piece& piece) { inspector.inspect(piece); })[0];
  for (const Message& warning : inspector.warnings()) warnings.push_back(warning);
  return image;
}

FloatImage as_displayed(const FloatImage& image, const TextureMap& map, const Request& request) {
  Encoding encoding{std::vector<size_t>(image.channels), DType::U8, map.type,
                    request.range.value_or(map.range),   {},        true};
  if (request.auto_range) {
    const auto [low, high] = std::ranges::minmax(image.values);
    encoding.range = {low, high > low ? high : low + 1};
  }
  const Bytes levels = encode_image(image, encoding);
  FloatImage shown{image.size, 3};
  shown.values.reserve(count_of(image.size) * 3);
  for (size_t sample = 0; sample < count_of(image.size); ++sample) {
    const auto level = [&](size_t channel) {
      return channel < image.channels ? static_cast<float>(levels[sample * image.channels + channel]) / 255 : 0;
    };
    const float alpha = image.channels == 4 ? level(3) : 1;
    const float behind = (sample % image.size[0] / 8 + sample / image.size[0] / 8) % 2 == 0 ? 0.2F : 0.3F;
    for (size_t channel = 0; channel < 3; ++channel)
      shown.values.push_back(behind + alpha * (level(image.channels == 1 ? 0 : channel) - behind));
  }
  return shown;
}

}  // namespace nb
