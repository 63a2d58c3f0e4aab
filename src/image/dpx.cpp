// DPX 2.0 with one element. OpenImageIO's writer does not end rows on whole words, which other readers expect.
#include "image/writer.h"

namespace nb {
namespace {

constexpr size_t kDpxHeaderBytes = 2048;

size_t row_padding(const Layout& layout) { return (4 - layout.row_bytes() % 4) % 4; }

// A number that is not given has all its bits set, and a text is empty.
class DpxHeader {
 public:
  std::string bytes = std::string(kDpxHeaderBytes, '\xFF');

  void text(size_t offset, size_t length, std::string value = "") {
    value.resize(length);
    bytes.replace(offset, length, value);
  }

  void numbers(size_t offset, size_t width, std::initializer_list<uint64_t> values) {
    std::string packed;
    put_little(packed, width, values);
    text(offset, packed.size(), packed);
  }
};

std::string dpx_header(const Layout& layout) {
  enum : uint8_t { kUserDefined = 0, kLinear = 2, kLuma = 6, kRgb = 50, kRgba = 51 };
  DpxHeader header;

  // The file: its version, size, and the sizes of its three headers.
  header.text(0, 4, "XPDS");
  header.numbers(4, 4, {kDpxHeaderBytes});
  header.text(8, 8, "V2.0");
  header.numbers(16, 4,
                 {kDpxHeaderBytes + (layout.row_bytes() + row_padding(layout)) * layout.rows(), 1, 1664, 384, 0});
  header.text(36, 124);
  header.text(160, 500, "noisebake");

  // The image: from the top left, with one element.
  header.numbers(768, 2, {0, 1});
  header.numbers(772, 4, {layout.size[0], layout.size[1], 0});
  const size_t count = layout.channels.size();
  const uint64_t descriptor = count == 1 ? kLuma : count == 3 ? kRgb : kRgba;
  header.numbers(800, 1,
                 {descriptor, layout.is_srgb() ? kUserDefined : kLinear, kUserDefined, 8 * bytes_of(layout.dtype)});
  header.numbers(804, 2, {is_integer(layout.dtype) ? 1U : 0U, 0});  // filled to whole words, and without runs
  header.numbers(808, 4, {kDpxHeaderBytes, row_padding(layout), 0});
  header.text(820, 32);

  // The source and the film have no names, and pixels are square.
  header.text(1432, 188);
  header.numbers(1628, 4, {1, 1});
  header.text(1664, 48);
  header.text(1732, 132);
  return header.bytes;
}

class DpxWriter : public Writer {
 public:
  explicit DpxWriter(const Destination& to) : Writer(to.file, to.layout) { file().write(dpx_header(layout())); }

  void append(const Strip& strip) override {
    Bytes padded;
    for (size_t start = 0; start < strip.samples.size(); start += layout().row_bytes()) {
      const auto row = strip.samples.subspan(start, layout().row_bytes());
      padded.insert(padded.end(), row.begin(), row.end());
      padded.resize(padded.size() + row_padding(layout()));
    }
    file().write(padded);
  }
};

}  // namespace

WriterPtr open_dpx(const Destination& to) { return std::make_unique<DpxWriter>(to); }

}  // namespace nb
