// Reads a TIFF of any depth, layout and plain colour model with libtiff.
#include <tiffio.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "module/input_decoders.h"

namespace nb {
namespace {

constexpr uint64_t kLargestBlock = uint64_t{1} << 32U;

template <class Number>
Number loaded(const uint8_t* bytes) {
  Number number{};
  std::memcpy(&number, bytes, sizeof(number));
  return number;
}

// Half and 24-bit floats.
float short_float(uint32_t word, int exponent_bits, int fraction_bits) {
  const uint32_t fraction = word % (1U << fraction_bits);
  const auto exponent = static_cast<int>((word >> fraction_bits) % (1U << exponent_bits));
  const int bias = (1 << (exponent_bits - 1)) - 1;
  const auto digits = static_cast<float>(fraction + (exponent > 0 ? 1U << fraction_bits : 0));
  float value = std::ldexp(digits, std::max(exponent, 1) - bias - fraction_bits);
  if (exponent == 2 * bias + 1) value = fraction == 0 ? INFINITY : NAN;
  return word >> (exponent_bits + fraction_bits) != 0 ? -value : value;
}

class TiffPage {
 public:
  TiffPage(const std::string& path, int page) : tiff_(TIFFOpen(path.c_str(), "rm"), TIFFClose) {
    if (!tiff_ || TIFFSetDirectory(tiff_.get(), static_cast<tdir_t>(page)) == 0) throw_damaged("its page is missing");
    samples_ = field<uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
    bits_ = field<uint16_t>(TIFFTAG_BITSPERSAMPLE);
    sample_format_ = field<uint16_t>(TIFFTAG_SAMPLEFORMAT);
    color_model_ = field<uint16_t>(TIFFTAG_PHOTOMETRIC, samples_ < 3 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB);
  }

  std::optional<Decoded> decode() {
    if (color_model_ > PHOTOMETRIC_SEPARATED || field<uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_OJPEG)
      return std::nullopt;
    check_samples();
    Decoded image;
    const std::vector<size_t> wanted = choose_samples(image);
    image.pixels = read_samples(wanted);
    if (color_model_ == PHOTOMETRIC_MINISWHITE) {
      for (size_t at = 0; at < image.pixels.values.size(); at += wanted.size())
        image.pixels.values[at] = 1 - image.pixels.values[at];
    }
    if (color_model_ == PHOTOMETRIC_PALETTE || color_model_ == PHOTOMETRIC_SEPARATED) image.pixels = as_rgb(image);
    return image;
  }

 private:
  template <class Number>
  Number field(uint32_t tag, Number value = 0) const {
    TIFFGetFieldDefaulted(tiff_.get(), tag, &value);
    return value;
  }

  size_t color_samples() const {
    return color_model_ == PHOTOMETRIC_RGB ? 3 : color_model_ == PHOTOMETRIC_SEPARATED ? 4 : 1;
  }

  void check_samples() const {
    const bool is_known = sample_format_ == SAMPLEFORMAT_IEEEFP
                              ? bits_ == 16 || bits_ == 24 || bits_ == 32 || bits_ == 64
                              : sample_format_ < SAMPLEFORMAT_COMPLEXINT && bits_ > 0 && bits_ <= 32;
    if (!is_known)
      throw std::invalid_argument("its samples are complex, or integers of over 32 bits; save it as floats");
    if (color_model_ == PHOTOMETRIC_SEPARATED &&
        (samples_ < 4 || field<uint16_t>(TIFFTAG_INKSET, INKSET_CMYK) != INKSET_CMYK))
      throw std::invalid_argument("its inks are not CMYK; save it as RGB");
    if (color_model_ == PHOTOMETRIC_PALETTE && (bits_ > 16 || sample_format_ != SAMPLEFORMAT_UINT))
      throw_damaged("a bad palette");
  }

  // The colour's samples and alpha, if one is marked. Otherwise other samples fill the four channels.
  std::vector<size_t> choose_samples(Decoded& image) const {
    uint16_t count = 0;
    uint16_t* extras = nullptr;
    TIFFGetField(tiff_.get(), TIFFTAG_EXTRASAMPLES, &count, &extras);
    const uint16_t* const alpha = std::find_if(extras, extras + count, [](uint16_t meaning) {
      return meaning == EXTRASAMPLE_ASSOCALPHA || meaning == EXTRASAMPLE_UNASSALPHA;
    });
    image.has_alpha = alpha != extras + count;
    image.is_premultiplied = image.has_alpha && *alpha == EXTRASAMPLE_ASSOCALPHA;

    const size_t alpha_at = samples_ - count + static_cast<size_t>(alpha - extras);
    size_t leading = std::min<size_t>(alpha_at, image.has_alpha ? 3 : 4);
    if (color_model_ == PHOTOMETRIC_PALETTE || color_model_ == PHOTOMETRIC_SEPARATED) leading = color_samples();
    std::vector<size_t> wanted;
    for (size_t k = 0; k < leading; ++k) wanted.push_back(k);
    if (image.has_alpha) wanted.push_back(alpha_at);
    return wanted;
  }

  // libtiff gives whole bytes in the machine's order, and leaves other depths packed from the highest bit down.
  uint32_t word_at(const uint8_t* row, size_t index) const {
    const uint8_t* const first = row + index * bits_ / 8;
    if (bits_ == 8) return *first;
    if (bits_ == 16) return loaded<uint16_t>(first);
    if (bits_ == 24) return first[0] + 256U * first[1] + 65536U * first[2];
    if (bits_ == 32) return loaded<uint32_t>(first);
    uint32_t word = 0;
    for (size_t bit = index * bits_; bit < (index + 1) * bits_; ++bit)
      word = (word << 1U) | ((row[bit / 8] >> (7 - bit % 8)) & 1U);
    return word;
  }

  float largest() const { return static_cast<float>((uint64_t{1} << bits_) - 1); }

  float sample_at(const uint8_t* row, size_t index) const {
    if (bits_ == 64) return static_cast<float>(loaded<double>(row + index * 8));
    const uint32_t word = word_at(row, index);
    if (sample_format_ == SAMPLEFORMAT_IEEEFP)
      return bits_ == 32   ? std::bit_cast<float>(word)
             : bits_ == 24 ? short_float(word, 7, 16)
                           : short_float(word, 5, 10);
    if (sample_format_ != SAMPLEFORMAT_INT) return static_cast<float>(word) * (1 / largest());
    const int64_t half = int64_t{1} << (bits_ - 1);
    return static_cast<float>(word < half ? word : word - 2 * half) *
           (1 / static_cast<float>(std::max<int64_t>(half - 1, 1)));
  }

  // A block is a strip or a tile, with every sample or with one plane.
  FloatImage read_samples(const std::vector<size_t>& wanted) const {
    // The shape of the blocks.
    TIFF* const tiff = tiff_.get();
    const auto width = field<uint32_t>(TIFFTAG_IMAGEWIDTH);
    const auto height = field<uint32_t>(TIFFTAG_IMAGELENGTH);
    const bool is_tiled = TIFFIsTiled(tiff) != 0;
    const bool is_planar = field<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    const uint32_t columns = is_tiled ? field<uint32_t>(TIFFTAG_TILEWIDTH) : width;
    const uint32_t rows = std::min(height, field<uint32_t>(is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP));
    const size_t stride = is_planar ? 1 : samples_;
    const size_t row_bytes = (columns * stride * bits_ + 7) / 8;
    check_pixel_count(width, height);
    check_pixel_count(columns, rows);
    if (row_bytes * rows > kLargestBlock) throw std::invalid_argument("its strips or tiles are too large");

    // Decode each, and copy its wanted samples into place.
    FloatImage image{{width, height, 1}, wanted.size(), std::vector<float>(wanted.size() * width * height)};
    Bytes block(row_bytes * rows);
    for (uint32_t top = 0; top < height; top += rows) {
      for (uint32_t left = 0; left < width; left += columns) {
        const size_t rows_here = std::min(rows, height - top);
        for (size_t channel = 0; channel < wanted.size(); ++channel) {
          if (is_planar || channel == 0)
            read_block(left, top, is_planar ? wanted[channel] : 0, {block.data(), row_bytes * rows_here});
          for (size_t y = 0; y < rows_here; ++y) {
            float* const out = &image.values[((top + y) * width + left) * wanted.size() + channel];
            for (size_t x = 0; x < std::min(columns, width - left); ++x)
              out[x * wanted.size()] = sample_at(&block[y * row_bytes], x * stride + (is_planar ? 0 : wanted[channel]));
          }
        }
      }
    }
    return image;
  }

  void read_block(uint32_t left, uint32_t top, size_t sample, std::span<uint8_t> block) const {
    TIFF* const tiff = tiff_.get();
    const auto plane = static_cast<uint16_t>(sample);
    const tmsize_t size = std::ssize(block);
    const tmsize_t found =
        TIFFIsTiled(tiff) != 0
            ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, plane), block.data(), size)
            : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, plane), block.data(), size);
    if (found != size) throw_damaged("row " + std::to_string(top) + " cannot be decoded");
  }

  FloatImage as_rgb(const Decoded& image) const {
    std::array<uint16_t*, 3> palette{};
    if (color_model_ == PHOTOMETRIC_PALETTE &&
        TIFFGetField(tiff_.get(), TIFFTAG_COLORMAP, palette.data(), &palette[1], &palette[2]) == 0)
      throw_damaged("it has no palette");
    FloatImage rgb{image.pixels.size, image.has_alpha ? 4U : 3U};
    for (size_t at = 0; at < image.pixels.values.size(); at += image.pixels.channels) {
      const float* const from = &image.pixels.values[at];
      const float full = image.is_premultiplied ? from[color_samples()] : 1;
      for (size_t k = 0; k < 3; ++k) {
        if (color_model_ == PHOTOMETRIC_PALETTE) {
          rgb.values.push_back(static_cast<float>(palette[k][std::lround(from[0] * largest())]) / 65535);
        } else {
          rgb.values.push_back(full > 0 ? (full - from[k]) * (full - from[3]) / full : 0);
        }
      }
      if (image.has_alpha) rgb.values.push_back(from[color_samples()]);
    }
    return rgb;
  }

  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_;
  size_t samples_ = 0;
  size_t bits_ = 0;
  uint16_t sample_format_ = 0;
  uint16_t color_model_ = 0;
};

}  // namespace

std::optional<Decoded> decode_tiff(const std::string& path, int page) { return TiffPage(path, page).decode(); }

}  // namespace nb
