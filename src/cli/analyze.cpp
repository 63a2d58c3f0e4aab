#include <algorithm>
#include <bit>
#include <cmath>

#include "analysis/sheet.h"
#include "analysis/statistics.h"
#include "cli/console.h"
#include "image/still.h"
#include "preset/fields.h"
#include "settle/settle.h"

namespace nb {
namespace {

constexpr size_t kLargestSquare = 1024;
constexpr size_t kSmallestSide = 8;

// The middle square of the middle slice.
Window square_of(Window window) {
  const size_t side = std::bit_floor(std::min({window.size[0], window.size[1], kLargestSquare}));
  const Size3 size = {side, side, 1};
  for (size_t axis = 0; axis < 3; ++axis) window.start[axis] += (window.size[axis] - size[axis]) / 2;
  window.size = size;
  return window;
}

Picture render_square(PictureSpec spec, uint64_t seed_offset) {
  spec.material.seed += seed_offset;
  spec.sampling.window = square_of(spec.sampling.window);
  spec.sampling.faces = 1;
  return render_picture(spec);
}

// A colour's luminance, or else the first channel.
FloatImage one_channel(const FloatImage& image, MapType type) {
  FloatImage single{image.size, 1};
  for (size_t i = 0; i < image.values.size(); i += image.channels) {
    const float* const v = &image.values[i];
    single.values.push_back(
        type == MapType::Color && image.channels >= 3 ? 0.2126F * v[0] + 0.7152F * v[1] + 0.0722F * v[2] : v[0]);
  }
  return single;
}

Json statistics_json(const Statistics& s) {
  return Json::object({{"min", s.min},
                       {"max", s.max},
                       {"mean", s.mean},
                       {"deviation", s.deviation},
                       {"clipped", s.clipped},
                       {"histogram", Json::array_of(s.histogram)}});
}

Json picture_json(const Picture& picture, const Statistics& all, const std::array<double, 2>& range) {
  Json channels = Json::array();
  for (size_t channel = 0; channel < picture.samples.channels; ++channel)
    channels.items.push_back(statistics_json(measure(picture.samples, channel, range)));
  Json json = statistics_json(all);
  json.add("channels", channels);
  json.add("map", picture.map.name);
  json.add("range", Json::array_of(range));
  json.add("warnings", messages_json(picture.warnings));
  return json;
}

std::string histogram_text(const Statistics& s) {
  constexpr size_t kBar = 50;
  std::string text = "\nhistogram\n";
  const size_t most = std::ranges::max(s.histogram);
  for (size_t bin = 0; bin < s.histogram.size(); ++bin) {
    const double middle =
        s.min + (s.max - s.min) * (static_cast<double>(bin) + 0.5) / static_cast<double>(s.histogram.size());
    text += "  " + column(number_text(middle, 3), 11) + "|" +
            std::string((s.histogram[bin] * kBar + most - 1) / most, '#') + "\n";
  }
  return text;
}

std::string report_text(const Json& json, const Statistics& all) {
  const auto row = [&](const std::string& title, const char* key, double scale, const std::string& unit) {
    const auto figure = [&](const Json& holder) { return number_text(as_number(*holder.find(key)) * scale, 5) + unit; };
    std::string line = column(title, 16) + column(figure(json), 14);
    for (const Json& channel : json.find("channels")->items)
      line +=
          json.find("channels")->items.size() > 1 && channel.find(key) != nullptr ? column(figure(channel), 14) : "";
    return trim(line) + "\n";
  };
  std::string text = column("map", 16) + json.find("map")->text.value +
                     (json.find("channels")->items.size() > 1 ? " (all channels, then each)\n" : "\n") +
                     row("minimum", "min", 1, "") + row("maximum", "max", 1, "") + row("mean", "mean", 1, "") +
                     row("deviation", "deviation", 1, "") + row("clipped", "clipped", 100, "%");
  if (json.find("anisotropy") != nullptr)
    text += row("peak frequency", "peak_frequency", 1, " cycles per unit") + row("anisotropy", "anisotropy", 1, "");
  return text + histogram_text(all);
}

void write_sheet(const fs::path& path, const Format& format, const FloatImage& sheet) {
  std::vector<std::unique_ptr<OutputFile>> files;
  files.push_back(std::make_unique<OutputFile>(path, format.uses_module()));
  write_still(*files[0], format, sheet);
  OutputFile::commit(files);
}

Format sheet_format(const Json& output) {
  const std::string extension = fs::path(output.text.value).extension().string();
  const std::optional<Format> format =
      find_format(output.text.value == "-" ? "png" : extension.substr(extension.empty() ? 0 : 1));
  if (!format || !contains({"png", "jpg", "webp", "tif", "tga", "bmp"}, format->name()))
    fail(output.place(), "the sheet is an 8-bit picture", "write .png, .jpg, .webp, .tif, .tga or .bmp");
  return *format;
}

}  // namespace

Exit run_analyze(const Invocation& invocation) {
  // Read the options.
  const Json* const output = invocation.values.find("output");
  const Format format = output != nullptr ? sheet_format(*output) : Format{};
  const Json* const seed_count = invocation.values.find("seeds");
  const size_t seeds = seed_count != nullptr ? as_count(*seed_count, 1, 1000, "the seeds of a spectrum") : 8;
  Job job = make_job(invocation.order());
  job.request.frames = 0;
  const PictureSpec spec = settle_picture(job);
  const SamplingSpec& sampling = spec.sampling;
  const size_t side = square_of(sampling.window).size[0];
  if (side < kSmallestSide && output != nullptr) fail(output->place(), "a spectrum needs at least 8x8 samples");

  // Measure the whole window.
  const Picture picture = render_picture(spec);
  warn(invocation, picture.warnings);
  std::array<double, 2> range = range_of(picture.map.type, picture.map.range);
  if (job.request.auto_range)
    range = {std::ranges::min(picture.samples.values), std::ranges::max(picture.samples.values)};
  const Statistics all = measure(picture.samples, {}, range);
  Json json = picture_json(picture, all, range);

  // Average the spectrum of its middle over several seeds.
  if (side >= kSmallestSide) {
    const bool is_one_tile =
        sampling.tile[0] && sampling.tile[1] && sampling.size[0] == side && sampling.size[1] == side;
    Spectrum spectrum(side, is_one_tile && !sampling.corners);
    const Picture first = render_square(spec, 0);
    for (size_t seed = 0; seed < seeds; ++seed)
      spectrum.add(one_channel((seed == 0 ? first : render_square(spec, seed)).samples, picture.map.type));
    const double units = static_cast<double>(side) * sampling.step(0);
    json.add("peak_frequency", static_cast<double>(spectrum.peak()) / units);
    json.add("anisotropy", spectrum.anisotropy());
    if (output != nullptr) write_sheet(output->text.value, format, draw_sheet(as_displayed(first), spectrum, units));
  }

  if (output == nullptr || output->text.value != "-")
    print(invocation.is_on("json") ? json.pretty() + "\n" : report_text(json, all));
  return Exit::Done;
}

}  // namespace nb
