// Wavefront RLA, without runs. OpenImageIO's writer can end a row with the wrong sample, and stamps the time.
#include "image/writer.h"

namespace nb {
namespace {

constexpr size_t kRlaHeaderBytes = 740;
constexpr size_t kLongestPacket = 127;

void put_text(std::string& bytes, size_t length, std::string text) {
  text.resize(length);
  bytes += text;
}

// Of one channel of one row. Each packet of integers begins with its length.
size_t record_bytes(const Layout& layout) {
  const size_t packets = is_integer(layout.dtype) ? (layout.size[0] + kLongestPacket - 1) / kLongestPacket : 0;
  return (layout.size[0] + packets) * bytes_of(layout.dtype);
}

size_t row_offset(const Layout& layout, size_t row) {
  return kRlaHeaderBytes + 4 * layout.rows() + row * layout.channels.size() * (2 + record_bytes(layout));
}

std::string rla_header(const Layout& layout) {
  const size_t count = layout.channels.size();
  const uint64_t type = layout.dtype == DType::U8 ? 0 : layout.dtype == DType::U16 ? 1 : 4;
  const uint64_t bits = 8 * bytes_of(layout.dtype);
  std::string header;

  // The whole window and the active one; the frame, the channels, and the revision.
  for (int window = 0; window < 2; ++window) put_big(header, 2, {0, layout.size[0] - 1, 0, layout.size[1] - 1});
  put_big(header, 2, {0, type, count < 3 ? 1U : 3U, 1 - count % 2, 0, 0xFFFE});

  // The gamma, which cannot name sRGB's curve; then sRGB's primaries and white.
  put_text(header, 16, layout.is_srgb() ? "" : "1.0");
  for (const char* color : {"0.64 0.33", "0.30 0.60", "0.15 0.06", "0.3127 0.3290"}) put_text(header, 24, color);

  // After the names and the date: the aspect ratio, the colour model, and the types of the channels.
  header.resize(572);
  put_text(header, 8, "1.0");
  put_text(header, 32, "rgb");
  header.resize(658);
  put_big(header, 2, {bits, type, bits, type, bits});
  header.resize(kRlaHeaderBytes);

  // Where each row lies, from the bottom up.
  for (size_t row = layout.rows(); row-- > 0;) put_big(header, 4, {row_offset(layout, row)});
  return header;
}

class RlaWriter : public Writer {
 public:
  explicit RlaWriter(const Destination& to) : Writer(to.file, to.layout) { file().write(rla_header(layout())); }

  void append(const Strip& strip) override {
    std::string records;
    for (size_t row = 0; row < strip.samples.size(); row += layout().row_bytes()) {
      for (size_t channel = 0; channel < layout().channels.size(); ++channel)
        put_record(records, &strip.samples[row + channel * bytes_of(layout().dtype)]);
    }
    file().write(records);
  }

 private:
  // Floats are whole, and little-endian as readers take them. Integers have all their high bytes first.
  void put_record(std::string& bytes, const uint8_t* first) const {
    const size_t width = layout().size[0];
    const auto byte_of = [&](size_t x, size_t k) { return static_cast<char>(first[x * layout().sample_bytes() + k]); };
    put_big(bytes, 2, {record_bytes(layout())});
    if (!is_integer(layout().dtype)) {
      for (size_t x = 0; x < width; ++x) bytes += {byte_of(x, 0), byte_of(x, 1), byte_of(x, 2), byte_of(x, 3)};
      return;
    }
    for (size_t k = bytes_of(layout().dtype); k-- > 0;) {
      for (size_t x = 0; x < width; ++x) {
        if (x % kLongestPacket == 0) put_big(bytes, 1, {256 - std::min(kLongestPacket, width - x)});
        bytes += byte_of(x, k);
      }
    }
  }
};

}  // namespace

std::string rla_objection(const Layout& layout) {
  if (record_bytes(layout) > UINT16_MAX) return "such long rows of " + name_of(layout.dtype);
  return row_offset(layout, layout.rows()) > INT32_MAX ? "more than 2 GiB" : "";
}

WriterPtr open_rla(const Destination& to) { return std::make_unique<RlaWriter>(to); }

}  // namespace nb
