#include "module/jpeg2000.h"

#include <openjpeg.h>

#include "module/cursor_file.h"

namespace nb {
namespace {

template <class Thing>
using Owned = std::unique_ptr<Thing, void (*)(Thing*)>;

Owned<opj_image_t> blank_image(const Layout& layout) {
  const size_t count = layout.channels.size();
  opj_image_cmptparm_t component{};
  component.dx = component.dy = 1;
  component.w = static_cast<OPJ_UINT32>(layout.size[0]);
  component.h = static_cast<OPJ_UINT32>(layout.size[1]);
  component.prec = static_cast<OPJ_UINT32>(8 * bytes_of(layout.dtype));
  std::vector components(count, component);
  Owned<opj_image_t> image(opj_image_create(static_cast<OPJ_UINT32>(count), components.data(),
                                            count == 1 ? OPJ_CLRSPC_GRAY : OPJ_CLRSPC_SRGB),
                           opj_image_destroy);
  if (!image) throw std::runtime_error("there is not enough memory for OpenJPEG");
  image->x1 = component.w;
  image->y1 = component.h;
  image->comps[count - 1].alpha = count == 4 ? 1 : 0;
  return image;
}

Owned<opj_stream_t> stream_to(CursorFile& file) {
  Owned<opj_stream_t> stream(opj_stream_default_create(OPJ_FALSE), opj_stream_destroy);
  if (!stream) throw std::runtime_error("there is not enough memory for OpenJPEG");
  opj_stream_set_user_data(stream.get(), &file, nullptr);
  opj_stream_set_write_function(stream.get(), [](void* bytes, OPJ_SIZE_T count, void* to) {
    return static_cast<CursorFile*>(to)->write(bytes, count);
  });
  opj_stream_set_skip_function(stream.get(), [](OPJ_OFF_T count, void* to) {
    static_cast<CursorFile*>(to)->position += count;
    return count;
  });
  opj_stream_set_seek_function(stream.get(), [](OPJ_OFF_T position, void* to) {
    static_cast<CursorFile*>(to)->position = position;
    return OPJ_TRUE;
  });
  return stream;
}

class Jpeg2000Output : public ModuleOutput {
 public:
  Jpeg2000Output(const platform::File& file, const Layout& layout, bool has_boxes, int threads)
      : layout_(layout), file_(file), has_boxes_(has_boxes), threads_(threads), image_(blank_image(layout)) {}

  void write_rows(std::span<const uint8_t> samples) override {
    const size_t width = bytes_of(layout_.dtype);
    for (size_t at = 0; at < samples.size(); ++pixel_) {
      for (size_t channel = 0; channel < layout_.channels.size(); ++channel, at += width)
        image_->comps[channel].data[pixel_] = samples[at] + (width == 2 ? 256 * samples[at + 1] : 0);
    }
  }

  void close() override {
    opj_cparameters_t parameters;
    opj_set_default_encoder_parameters(&parameters);
    parameters.tcp_numlayers = parameters.cp_disto_alloc = 1;  // one layer with no limit on its size
    // Each resolution halves the image, and the last must still have a sample.
    while (std::min(layout_.size[0], layout_.size[1]) >> static_cast<size_t>(parameters.numresolution - 1) == 0)
      --parameters.numresolution;

    const Owned<opj_codec_t> codec(opj_create_compress(has_boxes_ ? OPJ_CODEC_JP2 : OPJ_CODEC_J2K), opj_destroy_codec);
    const Owned<opj_stream_t> stream = stream_to(file_);
    std::string reason = "OpenJPEG failed";
    opj_set_error_handler(
        codec.get(), [](const char* text, void* to) { *static_cast<std::string*>(to) = text; }, &reason);
    const bool is_ready = opj_setup_encoder(codec.get(), &parameters, image_.get()) != 0;
    if (is_ready && threads_ > 1) opj_codec_set_threads(codec.get(), threads_);
    const bool encoded = is_ready && opj_start_compress(codec.get(), image_.get(), stream.get()) != 0 &&
                         opj_encode(codec.get(), stream.get()) != 0 && opj_end_compress(codec.get(), stream.get()) != 0;
    file_.check();
    if (!encoded) throw std::runtime_error(reason.substr(0, reason.find('\n')));
  }

 private:
  const Layout& layout_;
  CursorFile file_;
  bool has_boxes_;
  int threads_;
  Owned<opj_image_t> image_;
  size_t pixel_ = 0;
};

}  // namespace

std::unique_ptr<ModuleOutput> create_jpeg2000(const platform::File& file, const Layout& layout, bool has_boxes,
                                              int threads) {
  return std::make_unique<Jpeg2000Output>(file, layout, has_boxes, threads);
}

}  // namespace nb
