#include "render/picture.h"

#include <algorithm>

#include "base/limits.h"
#include "cpu/row_encoder.h"
#include "engine/collector.h"
#include "material/at_point.h"
#include "material/diagnose.h"
#include "render/inspector.h"

namespace nb {

Picture render_picture(const PictureSpec& spec) {
  const Texture texture = make_texture(spec.material, spec.sampling);
  Picture picture{texture.maps.at(0), {}, texture.warnings};
  if (spec.sampling.sample_count() > limits::kHeldSamples)
    fail_limit(spec.sampling.size_place, "the samples that are analysed or previewed", limits::kHeldSamples);
  if (picture.map.type != MapType::Data) spec.material.range.demand.refuse("it is for data maps");
  if (const std::optional<Message> warning = precision_warning(texture)) picture.warnings.push_back(*warning);

  const RenderPasses passes = passes_for_floats(texture);
  Run run(passes.graph, spec.device, picture.warnings);
  Inspector inspector(texture, run, passes.stored);
  Collector collector(run.samples());
  run.sweep({&inspector, &collector});

  picture.samples = collector.take_image();
  for (const Message& warning : inspector.warnings()) picture.warnings.push_back(warning);
  return picture;
}

std::vector<float> values_at_point(const Material& material, const SamplingSpec& sampling, const Point& point) {
  SamplingSpec one_sample = still_at(sampling, sampling.time_of(0));
  one_sample.window = {};
  one_sample.faces = 1;
  const PassGraph passes = passes_for_floats(place_at_point(material, one_sample, as_values(point))).graph;

  std::vector<Message> none;
  Run run(passes, {}, none);
  Collector collector(run.samples());
  run.sweep({&collector});
  return collector.take_image().values;
}

FloatImage as_displayed(const Picture& picture) {
  // Encode it as a PNG would be.
  const FloatImage& image = picture.samples;
  Encoding encoding{.channels = std::vector<size_t>(image.channels),
                    .dtype = DType::U8,
                    .type = picture.map.type,
                    .range = picture.map.range,
                    .renormalise = true};
  if (picture.map.measures_range) {
    const auto [low, high] = std::ranges::minmax(image.values);
    encoding.range = {low, high > low ? high : low + 1};
  }
  const Bytes levels = encode_image(image, encoding);

  // Lay its levels over the checkerboard.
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
