#include "module/bmp.h"

#include "image/byte_order.h"
#include "module/cursor_file.h"

namespace nb {
namespace {

size_t padded_row_bytes(const Layout& layout) { return (layout.row_bytes() + 3) / 4 * 4; }

std::string bmp_header(const Layout& layout) {
  constexpr size_t kFileHeaderBytes = 14;
  constexpr uint64_t kBitFields = 3;
  const size_t count = layout.channels.size();
  const size_t image_bytes = padded_row_bytes(layout) * layout.size[1];

  // BITMAPINFOHEADER; or BITMAPV4HEADER, the first that can declare alpha.
  const bool has_alpha = count == 4;
  const size_t info_bytes = has_alpha ? 108 : 40;
  std::string info;
  put_little(info, 4, {info_bytes, layout.size[0], layout.size[1]});
  put_little(info, 2, {1, 8 * count});
  put_little(info, 4, {has_alpha ? kBitFields : 0, image_bytes, 0, 0, count == 1 ? 256U : 0U, 0});
  if (has_alpha) {
    put_little(info, 4, {0xFF0000, 0xFF00, 0xFF, 0xFF000000});
    info += "BGRs";  // the colour space that asks for no conversion
    info.resize(info_bytes);
  }

  // Greys need a palette.
  for (uint64_t grey = 0; count == 1 && grey < 256; ++grey) put_little(info, 1, {grey, grey, grey, 0});

  const size_t start = kFileHeaderBytes + info.size();
  std::string header = "BM";
  put_little(header, 4, {start + image_bytes, 0, start});
  return header + info;
}

// Rows run from the bottom up, with blue before red.
class BmpOutput : public ModuleOutput {
 public:
  BmpOutput(const platform::File& file, const Layout& layout)
      : layout_(layout), file_(file), header_(bmp_header(layout)), rows_left_(layout.size[1]) {
    file_.write(header_.data(), header_.size());
  }

  void write_rows(std::span<const uint8_t> samples) override {
    const size_t count = layout_.channels.size();
    Bytes row(padded_row_bytes(layout_));
    for (; !samples.empty(); samples = samples.subspan(layout_.row_bytes())) {
      std::copy_n(samples.begin(), layout_.row_bytes(), row.begin());
      for (size_t at = 0; count > 1 && at < layout_.row_bytes(); at += count) std::swap(row[at], row[at + 2]);
      file_.position = static_cast<int64_t>(header_.size() + --rows_left_ * row.size());
      file_.write(row.data(), row.size());
    }
    file_.check();
  }

  void close() override { file_.check(); }

 private:
  const Layout& layout_;
  CursorFile file_;
  std::string header_;
  size_t rows_left_;
};

}  // namespace

std::unique_ptr<ModuleOutput> create_bmp(const platform::File& file, const Layout& layout) {
  return std::make_unique<BmpOutput>(file, layout);
}

}  // namespace nb
