#include "module/read_image.h"

#include <OpenImageIO/imageio.h>

#include <algorithm>

#include "base/limits.h"

namespace nb {
namespace {

void read_level(OIIO::ImageInput& input, int channels, std::vector<float>& values) {
  const OIIO::ImageSpec& spec = input.spec();
  const size_t start = values.size();
  values.resize(start + spec.image_pixels() * static_cast<size_t>(channels));
  const bool read = input.read_image(input.current_subimage(), input.current_miplevel(), 0, channels, OIIO::TypeFloat,
                                     &values[start]);
  // Some codecs report a truncated file and still claim success.
  if (!read || input.has_error()) throw std::runtime_error("it is damaged or cut short: " + input.geterror());
}

}  // namespace

ReadImage read_image_file(const ReadRequest& request) {
  const auto& [path, whole] = request;
  // A preset names its images, and OpenImageIO would listen on the network for this one.
  if (OIIO::Strutil::icontains(path, ".socket")) throw std::runtime_error("it is not an image file");
  OIIO::ImageSpec config;
  config.attribute("oiio:UnassociatedAlpha", 1);
  const auto input = OIIO::ImageInput::open(path, &config);
  if (!input) throw std::runtime_error(OIIO::geterror());
  const OIIO::ImageSpec spec = input->spec();
  if (input->supports("procedural") != 0 || spec.image_pixels() == 0 || spec.nchannels < 1)
    throw std::runtime_error("it holds no pixels");
  if (!whole && spec.image_pixels() > limits::kImagePixels) {
    throw std::invalid_argument("over the limit of " + std::to_string(limits::kImagePixels) +
                                " for the pixels of an input image");
  }
  const int channels = whole ? spec.nchannels : std::min(spec.nchannels, 4);
  ReadImage image{
      {{static_cast<size_t>(spec.width), static_cast<size_t>(spec.height), 1}, static_cast<size_t>(channels)},
      !spec.format.is_floating_point()};
  if (!whole) read_level(*input, channels, image.pixels.values);
  for (int page = 0; whole && input->seek_subimage(page, 0); ++page) {
    for (int level = 0; input->seek_subimage(page, level); ++level)
      read_level(*input, input->spec().nchannels, image.pixels.values);
    std::ignore = input->geterror();
  }
  std::ignore = input->geterror();
  return image;
}

}  // namespace nb
