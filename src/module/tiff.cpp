#include "module/tiff.h"

#include <tiffio.h>

#include "module/cursor_file.h"

namespace nb {
namespace {

constexpr size_t kTile = 64;

CursorFile& file_of(thandle_t handle) { return *static_cast<CursorFile*>(handle); }

TIFF* open_tiff(CursorFile& file, bool is_big) {
  TIFFSetErrorHandler(nullptr);
  TIFFSetWarningHandler(nullptr);
  return TIFFClientOpen(
      "texture", is_big ? "w8lm" : "wlm", &file,
      [](thandle_t h, void* bytes, tmsize_t count) {
        return static_cast<tmsize_t>(file_of(h).read(bytes, static_cast<size_t>(count)));
      },
      [](thandle_t h, void* bytes, tmsize_t count) {
        return static_cast<tmsize_t>(file_of(h).write(bytes, static_cast<size_t>(count)));
      },
      [](thandle_t h, toff_t offset, int from) {
        offset += from == SEEK_END   ? file_of(h).size()
                  : from == SEEK_CUR ? static_cast<toff_t>(file_of(h).position)
                                     : 0;
        file_of(h).position = static_cast<int64_t>(offset);
        return offset;
      },
      [](thandle_t) { return 0; }, [](thandle_t h) -> toff_t { return file_of(h).size(); }, nullptr, nullptr);
}

class TiffOutput : public ModuleOutput {
 public:
  // Mips, and a compression that does not pay, can each add to the plain size.
  TiffOutput(int descriptor, const Layout& layout)
      : layout_(layout),
        file_(descriptor),
        tiff_(open_tiff(file_, layout.row_bytes() * layout.rows() > size_t{2} << 30U), TIFFClose) {
    check(tiff_ != nullptr);
    if (!layout.is_srgb()) return;
    // TIFF itself has no word for sRGB, but Exif does.
    TIFFFreeDirectory(tiff_.get());
    check(TIFFCreateEXIFDirectory(tiff_.get()) == 0);
    set(EXIFTAG_COLORSPACE, 1);
    check(TIFFWriteCustomDirectory(tiff_.get(), &exif_) != 0);
    TIFFFreeDirectory(tiff_.get());
    TIFFCreateDirectory(tiff_.get());
  }

  void write_rows(std::span<const uint8_t> samples) override {
    for (Bytes row; !samples.empty(); samples = samples.subspan(row.size())) {
      if (row_ == 0) {
        describe(layout_.size[0], layout_.size[1]);
        set(TIFFTAG_ROWSPERSTRIP, 32U);
      }
      row.assign(samples.data(), samples.data() + layout_.row_bytes());  // the predictor works in place
      check(TIFFWriteScanline(tiff_.get(), row.data(), row_++, 0) > 0);
      if (row_ < layout_.size[1]) continue;
      check(TIFFWriteDirectory(tiff_.get()) != 0);
      row_ = 0;
    }
  }

  void write_levels(const std::vector<Bytes>& levels) override {
    for (size_t level = 0; level < levels.size(); ++level) {
      const size_t width = std::max<size_t>(layout_.size[0] >> level, 1);
      const size_t height = std::max<size_t>(layout_.size[1] >> level, 1);
      describe(width, height);
      if (level > 0) set(TIFFTAG_SUBFILETYPE, uint32_t{FILETYPE_REDUCEDIMAGE});
      set(TIFFTAG_TILEWIDTH, uint32_t{kTile});
      set(TIFFTAG_TILELENGTH, uint32_t{kTile});
      set(TIFFTAG_PIXAR_TEXTUREFORMAT, "Plain Texture");
      set(TIFFTAG_PIXAR_WRAPMODES, wrap_modes(layout_).c_str());
      for (size_t y = 0; y < height; y += kTile) {
        for (size_t x = 0; x < width; x += kTile) write_tile(levels[level], width, x, y);
      }
      check(TIFFWriteDirectory(tiff_.get()) != 0);
    }
  }

  void close() override {
    tiff_.reset();
    file_.check();
  }

 private:
  void check(bool succeeded) const {
    file_.check();
    if (!succeeded) throw std::runtime_error("libtiff failed");
  }

  template <class... Values>
  void set(uint32_t tag, Values... values) {
    check(TIFFSetField(tiff_.get(), tag, values...) != 0);
  }

  void describe(size_t width, size_t height) {
    const auto channels = static_cast<int>(layout_.channels.size());
    set(TIFFTAG_IMAGEWIDTH, static_cast<uint32_t>(width));
    set(TIFFTAG_IMAGELENGTH, static_cast<uint32_t>(height));
    set(TIFFTAG_SAMPLESPERPIXEL, channels);
    set(TIFFTAG_BITSPERSAMPLE, static_cast<int>(8 * bytes_of(layout_.dtype)));
    set(TIFFTAG_SAMPLEFORMAT, is_integer(layout_.dtype) ? SAMPLEFORMAT_UINT : SAMPLEFORMAT_IEEEFP);
    // Baseline TIFF requires a resolution, even of an image with no physical size.
    set(TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
    set(TIFFTAG_XRESOLUTION, 1.0);
    set(TIFFTAG_YRESOLUTION, 1.0);
    set(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    set(TIFFTAG_PHOTOMETRIC, channels >= 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
    const uint16_t extra =
        channels == 4 || layout_.is_grey_and_alpha() ? EXTRASAMPLE_UNASSALPHA : EXTRASAMPLE_UNSPECIFIED;
    if (channels % 2 == 0) set(TIFFTAG_EXTRASAMPLES, 1, &extra);
    const std::string& name = layout_.compression;
    set(TIFFTAG_COMPRESSION, name == "zip"        ? COMPRESSION_ADOBE_DEFLATE
                             : name == "lzw"      ? COMPRESSION_LZW
                             : name == "packbits" ? COMPRESSION_PACKBITS
                                                  : COMPRESSION_NONE);
    if (name == "zip" || name == "lzw")
      set(TIFFTAG_PREDICTOR, is_integer(layout_.dtype) ? PREDICTOR_HORIZONTAL : PREDICTOR_FLOATINGPOINT);
    if (name == "zip") set(TIFFTAG_ZIPQUALITY, 2);
    if (exif_ != 0) set(TIFFTAG_EXIFIFD, exif_);
    if (!layout_.recipe.empty() && !described_) set(TIFFTAG_IMAGEDESCRIPTION, layout_.recipe.c_str());
    described_ = true;
  }

  void write_tile(const Bytes& image, size_t width, size_t x, size_t y) {
    const size_t bytes = layout_.sample_bytes();
    Bytes tile(kTile * kTile * bytes);
    for (size_t row = 0; row < kTile && (y + row) * width * bytes < image.size(); ++row) {
      std::copy_n(&image[((y + row) * width + x) * bytes], std::min(kTile, width - x) * bytes,
                  &tile[row * kTile * bytes]);
    }
    check(TIFFWriteTile(tiff_.get(), tile.data(), static_cast<uint32_t>(x), static_cast<uint32_t>(y), 0, 0) > 0);
  }

  const Layout& layout_;
  CursorFile file_;
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_;
  uint64_t exif_ = 0;
  uint32_t row_ = 0;
  bool described_ = false;
};

}  // namespace

std::unique_ptr<ModuleOutput> create_tiff(int descriptor, const Layout& layout) {
  return std::make_unique<TiffOutput>(descriptor, layout);
}

}  // namespace nb
