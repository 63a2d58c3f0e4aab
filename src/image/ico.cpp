// A Windows icon with one image, which is a PNG. That must be 8-bit RGBA, whatever the map has.
#include "image/still.h"

namespace nb {
namespace {

class IcoWriter : public Writer {
 public:
  using Writer::Writer;

  void append(const Strip& strip) override {
    const size_t count = layout().channels.size();
    for (size_t at = 0; at < strip.samples.size(); at += count) {
      for (size_t k = 0; k < 3; ++k) rgba_.push_back(strip.samples[at + (count < 3 ? 0 : k)]);
      rgba_.push_back(count % 2 == 0 ? strip.samples[at + count - 1] : 255);
    }
  }

  void finish() override {
    constexpr size_t kDirectoryBytes = 22;
    const Layout inner{.size = layout().size,
                       .channels = {"R", "G", "B", "A"},
                       .dtype = DType::U8,
                       .type = layout().type,
                       .compression = "best"};
    const std::string image = png_bytes(inner, rgba_);

    std::string directory;
    put_little(directory, 2, {0, 1, 1});                                   // one icon
    put_little(directory, 1, {layout().size[0], layout().size[1], 0, 0});  // 256 is stored as 0
    put_little(directory, 2, {1, 32});
    put_little(directory, 4, {image.size(), kDirectoryBytes});
    file().write(directory + image);
  }

 private:
  Bytes rgba_;
};

}  // namespace

WriterPtr open_ico(const Destination& to) { return std::make_unique<IcoWriter>(to.file, to.layout); }

}  // namespace nb
