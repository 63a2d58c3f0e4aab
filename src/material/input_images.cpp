#include "material/input_images.h"

#include <algorithm>
#include <cmath>

#include "graph/elementary.h"
#include "graph/evaluate.h"
#include "image/module.h"

namespace nb {
namespace {

// Every level of 8 or 16 bits is a multiple of 1 / 65535.
const Column& linear_levels() {
  static const Column kLevels = [] {
    Column levels(65536);
    for (size_t level = 0; level < levels.size(); ++level) levels[level] = static_cast<double>(level) / 65535;
    const RoutinePtr curve =
        shared_routine("from_srgb", [](Graph& graph) { return Values{linear_from_srgb(make_input(graph, 0))}; });
    return evaluate(*curve, {levels}, levels.size(), {})[0];
  }();
  return kLevels;
}

void make_linear(FloatImage& image) {
  const Column& levels = linear_levels();
  for (size_t i = 0; i < image.values.size(); ++i) {
    const bool is_alpha = image.channels % 2 == 0 && i % image.channels + 1 == image.channels;
    if (!is_alpha)
      image.values[i] =
          static_cast<float>(levels[static_cast<size_t>(std::lround(std::clamp(image.values[i], 0.0F, 1.0F) * 65535))]);
  }
}

}  // namespace

const LoadedImage& InputImages::get(const std::string& name) {
  if (const auto found = loaded_.find(name); found != loaded_.end()) return found->second;
  const ImageDefinition& definition = definitions_.at(name);
  const ImageUse use = !definition.is_color ? ImageUse::Usual : *definition.is_color ? ImageUse::Color : ImageUse::Data;
  ReadImage image = read_image({definition.file, use, definition.layer});
  if (image.traits.is_srgb) make_linear(image.pixels);

  LoadedImage& loaded = loaded_[name];
  loaded.image = {std::make_shared<FloatImage>(std::move(image.pixels)), image.traits.is_color};
  for (const std::string& warning : image.warnings) loaded.warnings.push_back({warning});
  return loaded;
}

}  // namespace nb
