#include "module/read_image.h"

#include <OpenImageIO/imageio.h>

#include <algorithm>

#include "module/input_chunks.h"
#include "module/input_color.h"
#include "module/input_decoders.h"
#include "module/input_layers.h"

namespace nb {
namespace {

// Of sRGB's red, green and blue, in luminance.
constexpr std::array<float, 3> kLuminance = {0.2126F, 0.7152F, 0.0722F};

std::unique_ptr<OIIO::ImageInput> open_input(const std::string& path) {
  // A preset names its images, and OpenImageIO would listen on the network for this one.
  if (OIIO::Strutil::icontains(path, ".socket")) throw std::runtime_error("it is not an image file");
  OIIO::ImageSpec config;
  config.attribute("oiio:UnassociatedAlpha", 1);
  auto input = OIIO::ImageInput::open(path, &config);
  const std::string reason = input ? input->geterror() : OIIO::geterror();
  if (reason.find("Subsampled channels") != std::string::npos)
    throw std::invalid_argument("it has subsampled channels, as luminance-chroma files do; save it as RGB");
  if (!input) throw std::runtime_error(reason);
  if (input->supports("procedural") != 0 || input->spec().nchannels < 1) throw std::runtime_error("it holds no pixels");
  return input;
}

// Appends some channels of the present page and level.
void read_channels(OIIO::ImageInput& input, int first, int end, std::vector<float>& values) {
  const size_t start = values.size();
  values.resize(start + input.spec().image_pixels() * static_cast<size_t>(end - first));
  const bool read =
      input.read_image(input.current_subimage(), input.current_miplevel(), first, end, OIIO::TypeFloat, &values[start]);
  // Some codecs report a truncated file and still claim success.
  if (!read || input.has_error()) throw_damaged(input.geterror());
}

// What OpenImageIO would misread or crash on.
std::optional<Decoded> decode_directly(const OIIO::ImageInput& input, const std::string& path) {
  const std::string format = input.format_name();
  if (format == "ico") return decode_icon(path, input.current_subimage());
  if (format == "pnm") return decode_netpbm(path);
  if (format == "webp" && input.spec().nchannels == 4) return decode_webp(path);
  return std::nullopt;
}

FloatImage read_stored(OIIO::ImageInput& input, const std::string& path) {
  if (std::optional<Decoded> image = decode_directly(input, path)) return std::move(image->pixels);
  FloatImage all{{static_cast<size_t>(input.spec().width), static_cast<size_t>(input.spec().height), 1},
                 static_cast<size_t>(input.spec().nchannels)};
  for (int page = 0; input.seek_subimage(page, 0); ++page) {
    for (int level = 0; input.seek_subimage(page, level); ++level)
      read_channels(input, 0, input.spec().nchannels, all.values);
    std::ignore = input.geterror();
  }
  return all;
}

// `first` is the file's number for the image's channel 0.
FloatImage only_channels(const FloatImage& image, const std::vector<int>& channels, int first) {
  FloatImage some{image.size, channels.size()};
  some.values.reserve(count_of(image.size) * channels.size());
  for (size_t texel = 0; texel < count_of(image.size); ++texel) {
    for (const int k : channels)
      some.values.push_back(image.values[texel * image.channels + static_cast<size_t>(k - first)]);
  }
  return some;
}

// RY is (R - Y) / Y, and BY likewise.
void rgb_from_luminance_chroma(FloatImage& image) {
  for (size_t at = 0; at < image.values.size(); at += image.channels) {
    float* const texel = &image.values[at];
    const float red = (texel[1] + 1) * texel[0];
    texel[2] = (texel[2] + 1) * texel[0];
    texel[1] = (texel[0] - red * kLuminance[0] - texel[2] * kLuminance[2]) / kLuminance[1];
    texel[0] = red;
  }
}

class InputReader {
 public:
  InputReader(OIIO::ImageInput& input, const ReadRequest& request)
      : input_(input),
        request_(request),
        format_(input.format_name()),
        layer_(choose_layer(input, request)),
        spec_(input.spec()) {}

  ReadImage run() {
    // The samples as they are stored, and the tags that OpenImageIO passes over.
    check_shape();
    if (format_ == "png") read_png_chunks(request_.path, spec_);
    if (format_ == "webp") read_webp_chunks(request_.path, spec_);
    Decoded decoded = decode();
    image_.pixels = std::move(decoded.pixels);
    settle_traits(decoded.has_alpha);
    if (request_.layer.empty() && has_second_page(input_))
      image_.warnings.emplace_back("has several pages or frames, and only the first is used; choose one as in FILE:1");

    // What the samples mean. Data is left as it is stored.
    const bool is_color = image_.traits.is_color;
    if (is_color && decoded.has_alpha) ignore_unused_alpha();
    if (decoded.is_premultiplied && (is_color || request_.use == ImageUse::Positions)) divide_by_alpha();
    if (is_color) apply_color_tags(spec_, image_);

    // Where they lie.
    if (format_ == "openexr" || format_ == "tiff" || format_ == "rla") fit_display_window();
    turn_upright(orientation());
    return std::move(image_);
  }

 private:
  void check_shape() {
    if (spec_.deep) {
      throw std::invalid_argument(
          "it is a deep image, with a list of samples in each pixel; flatten it, as with oiiotool --flatten");
    }
    check_pixel_count(spec_.width, spec_.height);
    check_pixel_count(int64_t{spec_.width} * spec_.height, std::max(spec_.depth, 1));
    if (spec_.depth > 1) image_.warnings.emplace_back("is a volume, and only its first slice is used");
    if (format_ == "dds" && spec_.get_string_attribute("textureformat") == "CubeFace Environment")
      image_.warnings.emplace_back("is a cube map, and its faces are read as one flat image");
  }

  Decoded decode() {
    std::optional<Decoded> direct =
        format_ == "tiff" ? decode_tiff(request_.path, layer_.page) : decode_directly(input_, request_.path);
    if (direct) return std::move(*direct);
    is_from_libtiff_rgba_ = format_ == "tiff";

    const auto [first, last] = std::ranges::minmax(layer_.channels);
    FloatImage pixels{{static_cast<size_t>(spec_.width), static_cast<size_t>(spec_.height), 1},
                      static_cast<size_t>(last + 1 - first)};
    read_channels(input_, first, last + 1, pixels.values);
    if (spec_.depth > 1 || pixels.channels != layer_.channels.size() || !std::ranges::is_sorted(layer_.channels))
      pixels = only_channels(pixels, layer_.channels, first);
    if (format_ == "openexr") restore_whole_numbers(pixels);
    if (layer_.is_luminance_chroma) rgb_from_luminance_chroma(pixels);
    return {std::move(pixels), layer_.has_alpha, layer_.has_alpha && is_premultiplied()};
  }

  // OpenEXR's integers are counts and identifiers, which OpenImageIO scales to at most 1.
  void restore_whole_numbers(FloatImage& pixels) const {
    for (size_t k = 0; k < pixels.channels; ++k) {
      if (spec_.channelformat(layer_.channels[k]) != OIIO::TypeUInt32) continue;
      for (size_t at = k; at < pixels.values.size(); at += pixels.channels) pixels.values[at] *= 0x1p32F;
    }
  }

  bool is_premultiplied() const {
    if (format_ == "openexr") return spec_.find_attribute("noisebake") == nullptr;
    if (format_ == "targa") return spec_.get_int_attribute("targa:alpha_type") == 4;
    if (format_ == "heif") return spec_.get_int_attribute("heif:UnassociatedAlpha") == 0;
    return format_ == "webp" || format_ == "tiff";  // OpenImageIO and libtiff have multiplied these
  }

  void settle_traits(bool has_alpha) {
    ImageTraits& traits = image_.traits;
    const OIIO::TypeDesc type = spec_.channelformat(layer_.channels[0]);
    traits.is_integer = format_ != "openexr" && !type.is_floating_point();
    traits.bits = static_cast<int>(type.size() * 8);
    if (const int bits = spec_.get_int_attribute("oiio:BitsPerSample"); traits.is_integer && bits > 0)
      traits.bits = std::min(bits, traits.bits);
    traits.has_alpha = has_alpha;
    traits.is_color = request_.use == ImageUse::Color ||
                      (request_.use == ImageUse::Usual && traits.is_integer && image_.pixels.channels >= 3);
    // The fourth channel of a colour or a position would be taken for alpha.
    if (image_.pixels.channels == 4 && !has_alpha && (traits.is_color || request_.use == ImageUse::Positions))
      image_.pixels = only_channels(image_.pixels, {0, 1, 2}, 0);
  }

  // A 32-bit BMP or TGA may leave its fourth byte 0 throughout, and mean nothing by it.
  void ignore_unused_alpha() {
    if (format_ != "bmp" && (format_ != "targa" || spec_.get_int_attribute("oiio:UnassociatedAlpha") != 0)) return;
    std::vector<float>& values = image_.pixels.values;
    const size_t channels = image_.pixels.channels;
    for (size_t at = channels - 1; at < values.size(); at += channels) {
      if (values[at] != 0) return;
    }
    for (size_t at = channels - 1; at < values.size(); at += channels) values[at] = 1;
  }

  void divide_by_alpha() {
    FloatImage& pixels = image_.pixels;
    for (size_t at = 0; at < pixels.values.size(); at += pixels.channels) {
      const float alpha = pixels.values[at + pixels.channels - 1];
      for (size_t k = 0; k + 1 < pixels.channels && alpha > 0; ++k) pixels.values[at + k] /= alpha;
    }
  }

  // What lies outside the data window is 0. For positions it is empty, which takes an alpha to say.
  void fit_display_window() {
    if (spec_.roi() == spec_.roi_full() || spec_.depth > 1) return;
    check_pixel_count(spec_.full_width, spec_.full_height);
    const FloatImage& data = image_.pixels;
    const bool adds_alpha = request_.use == ImageUse::Positions && !image_.traits.has_alpha && data.channels == 3;
    FloatImage shown{{static_cast<size_t>(spec_.full_width), static_cast<size_t>(spec_.full_height), 1},
                     adds_alpha ? 4 : data.channels};
    shown.values.resize(count_of(shown.size) * shown.channels);
    for (size_t texel = 0; texel < count_of(shown.size); ++texel) {
      const size_t x = texel % shown.size[0] + static_cast<size_t>(int64_t{spec_.full_x} - spec_.x);
      const size_t y = texel / shown.size[0] + static_cast<size_t>(int64_t{spec_.full_y} - spec_.y);
      if (x >= data.size[0] || y >= data.size[1]) continue;
      std::copy_n(&data.values[(y * data.size[0] + x) * data.channels], data.channels,
                  &shown.values[texel * shown.channels]);
      if (adds_alpha) shown.values[texel * 4 + 3] = 1;
    }
    image_.traits.has_alpha = image_.traits.has_alpha || adds_alpha;
    image_.pixels = std::move(shown);
  }

  // As Exif numbers it, and less what the codec has done already.
  int orientation() const {
    const int said = spec_.get_int_attribute("Orientation", 1);
    if (said < 1 || said > 8 || format_ == "fits" || format_ == "raw") return 1;
    // libtiff mirrors, but never transposes.
    if (is_from_libtiff_rgba_) return said < 5 ? 1 : said % 2 == 1 ? 5 : 7;
    // OpenImageIO swaps the two quarter turns of Radiance files.
    if (format_ == "hdr" && (said == 6 || said == 8)) return 14 - said;
    return said;
  }

  void turn_upright(int orientation) {
    if (orientation == 1) return;
    const FloatImage& stored = image_.pixels;
    const bool transposes = orientation >= 5;
    const bool reverses_columns = orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
    const bool reverses_rows = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    FloatImage upright{{stored.size[transposes ? 1 : 0], stored.size[transposes ? 0 : 1], 1}, stored.channels};
    upright.values.resize(stored.values.size());
    for (size_t texel = 0; texel < count_of(upright.size); ++texel) {
      size_t column = texel % upright.size[0];
      size_t row = texel / upright.size[0];
      if (transposes) std::swap(column, row);
      if (reverses_columns) column = stored.size[0] - 1 - column;
      if (reverses_rows) row = stored.size[1] - 1 - row;
      std::copy_n(&stored.values[(row * stored.size[0] + column) * stored.channels], stored.channels,
                  &upright.values[texel * stored.channels]);
    }
    image_.pixels = std::move(upright);
  }

  OIIO::ImageInput& input_;
  const ReadRequest& request_;
  std::string format_;
  ReadImage image_;
  InputLayer layer_;
  OIIO::ImageSpec spec_;
  bool is_from_libtiff_rgba_ = false;
};

}  // namespace

ReadImage read_image_file(const ReadRequest& request) {
  const auto input = open_input(request.path);
  return request.use == ImageUse::Stored ? ReadImage{read_stored(*input, request.path)}
                                         : InputReader(*input, request).run();
}

}  // namespace nb
