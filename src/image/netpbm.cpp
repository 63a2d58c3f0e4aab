// Netpbm's binary greymaps and pixmaps.
#include "image/writer.h"

namespace nb {
namespace {

class BigEndianWriter : public Writer {
 public:
  using Writer::Writer;

  void append(const Strip& strip) override {
    Bytes swapped(strip.samples.begin(), strip.samples.end());
    for (size_t i = 0; i < swapped.size(); i += 2) std::swap(swapped[i], swapped[i + 1]);
    file().write(swapped);
  }
};

}  // namespace

WriterPtr open_netpbm(const Destination& to) {
  const Layout& layout = to.layout;
  const bool is_wide = layout.dtype == DType::U16;
  to.file.write((layout.channels.size() == 1 ? "P5\n" : "P6\n") + std::to_string(layout.size[0]) + " " +
                std::to_string(layout.size[1]) + (is_wide ? "\n65535\n" : "\n255\n"));
  return is_wide ? std::make_unique<BigEndianWriter>(to.file, layout) : open_raw(to);
}

}  // namespace nb
