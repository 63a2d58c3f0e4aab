#include "module/webp.h"

#include <webp/encode.h>

#include "module/cursor_file.h"

namespace nb {
namespace {

class WebpOutput : public ModuleOutput {
 public:
  WebpOutput(const platform::File& file, const Layout& layout) : layout_(layout), file_(file) {}

  void write_rows(std::span<const uint8_t> samples) override {
    samples_.insert(samples_.end(), samples.begin(), samples.end());
  }

  void close() override {
    WebPConfig config;
    WebPPicture picture;
    if (WebPConfigInit(&config) == 0 || WebPPictureInit(&picture) == 0)
      throw std::runtime_error("libwebp has the wrong version");
    config.exact = 1;  // keeps the colours under an alpha of 0
    if (layout_.compression == "lossless") {
      config.lossless = picture.use_argb = 1;
    } else {
      config.quality = static_cast<float>(quality_of(layout_));
      config.method = 6;
    }

    picture.width = static_cast<int>(layout_.size[0]);
    picture.height = static_cast<int>(layout_.size[1]);
    picture.custom_ptr = &file_;
    picture.writer = [](const uint8_t* bytes, size_t count, const WebPPicture* from) {
      static_cast<CursorFile*>(from->custom_ptr)->write(bytes, count);
      return 1;
    };
    const auto take = layout_.channels.size() == 4 ? WebPPictureImportRGBA : WebPPictureImportRGB;
    const bool encoded = take(&picture, samples_.data(), static_cast<int>(layout_.row_bytes())) != 0 &&
                         WebPEncode(&config, &picture) != 0;
    const WebPEncodingError error = picture.error_code;
    WebPPictureFree(&picture);

    file_.check();
    if (error == VP8_ENC_ERROR_PARTITION0_OVERFLOW || error == VP8_ENC_ERROR_PARTITION_OVERFLOW)
      throw std::invalid_argument(
          "lossy WebP cannot hold so much detail; give a smaller size, or --compression lossless");
    if (!encoded) throw std::runtime_error("libwebp failed with error " + std::to_string(error));
  }

 private:
  const Layout& layout_;
  CursorFile file_;
  Bytes samples_;
};

}  // namespace

std::unique_ptr<ModuleOutput> create_webp(const platform::File& file, const Layout& layout) {
  return std::make_unique<WebpOutput>(file, layout);
}

}  // namespace nb
