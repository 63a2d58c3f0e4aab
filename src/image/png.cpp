// PNG, with each strip filtered and deflated by itself into an IDAT chunk of its own.
#include <zlib.h>

#include <algorithm>

#include "image/deflate.h"
#include "image/writer.h"

namespace nb {
namespace {

enum Filter : uint8_t { kSub = 1, kUp = 2, kAverage = 3, kPaeth = 4 };

std::string big_endian(uint64_t number) {
  std::string bytes;
  put_big(bytes, 4, {number});
  return bytes;
}

// `chunk` holds room for the length, then the type and the data.
void add_length_and_crc(Bytes& chunk) {
  std::ranges::copy(big_endian(chunk.size() - 8), chunk.begin());
  const std::string checksum = big_endian(crc32_z(0, &chunk[4], chunk.size() - 4));
  chunk.insert(chunk.end(), checksum.begin(), checksum.end());
}

Bytes chunk(const std::string& type, const std::string& data) {
  const std::string text = "0000" + type + data;
  Bytes bytes(text.begin(), text.end());
  add_length_and_crc(bytes);
  return bytes;
}

// In 16 bits, so that the compiler's vectors hold twice as many.
uint8_t paeth(uint8_t left, uint8_t up, uint8_t corner) {
  const auto distance = [](int difference) {
    return std::max(static_cast<int16_t>(difference), static_cast<int16_t>(-difference));
  };
  const int16_t to_left = distance(up - corner);
  const int16_t to_up = distance(left - corner);
  const int16_t to_corner = distance(left + up - 2 * corner);
  const uint8_t other = to_up <= to_corner ? up : corner;
  return to_left <= std::min(to_up, to_corner) ? left : other;
}

void filter_row(Filter filter, const uint8_t* row, size_t length, size_t step, uint8_t* __restrict out) {
  const uint8_t* const above = filter == kSub ? nullptr : row - length;
  const auto subtract = [=](auto predict) {
    for (size_t i = step; i < length; ++i) out[i] = static_cast<uint8_t>(row[i] - predict(i));
  };
  for (size_t i = 0; i < step; ++i)
    out[i] = static_cast<uint8_t>(row[i] - (filter == kSub ? 0 : filter == kAverage ? above[i] / 2 : above[i]));
  if (filter == kSub) subtract([=](size_t i) { return row[i - step]; });
  if (filter == kUp) subtract([=](size_t i) { return above[i]; });
  if (filter == kAverage) subtract([=](size_t i) { return (row[i - step] + above[i]) / 2; });
  if (filter == kPaeth) subtract([=](size_t i) { return paeth(row[i - step], above[i], above[i - step]); });
}

// The one that leaves the smallest differences in this row. A slower filter has to do clearly better.
Filter best_filter(const uint8_t* row, size_t length, size_t step, uint8_t* scratch) {
  Filter best = kUp;
  size_t least = SIZE_MAX;
  for (const Filter filter : {kUp, kAverage, kPaeth}) {
    filter_row(filter, row, length, step, scratch);
    size_t total = 0;
    for (size_t i = 0; i < length; ++i) total += std::min<size_t>({scratch[i], 256U - scratch[i], 16});
    if (total + total / 16 >= least) continue;
    best = filter;
    least = total;
  }
  return best;
}

class PngWriter : public Writer {
 public:
  explicit PngWriter(const Destination& to) : Writer(to.file, to.layout) {
    const Layout& image = layout();
    const std::array<char, 4> color_types = {0, 4, 2, 6};
    const std::string kind = {static_cast<char>(8 * bytes_of(image.dtype)), color_types.at(image.channels.size() - 1),
                              0, 0, 0};
    file().write("\x89PNG\r\n\x1a\n");
    file().write(chunk("IHDR", big_endian(image.size[0]) + big_endian(image.size[1]) + kind));
    if (image.is_srgb()) {
      file().write(chunk("sRGB", std::string(1, '\0')));
      file().write(chunk("gAMA", big_endian(45455)));
    }
    if (!image.recipe.empty()) file().write(chunk("tEXt", std::string("noisebake") + '\0' + image.recipe));
    file().write(chunk("IDAT", "\x78\x01"));  // the zlib stream's header
  }

  void append(const Strip& strip) override {
    file().write(strip.packed);
    const size_t filtered = strip.samples.size() + strip.samples.size() / layout().row_bytes();
    checksum_ = adler32_combine(checksum_, strip.checksum, static_cast<z_off_t>(filtered));
  }

  void finish() override {
    file().write(chunk("IDAT", std::string(kLastBlock) + big_endian(checksum_)));
    file().write(chunk("IEND", ""));
  }

 private:
  uLong checksum_ = 1;  // Adler-32 of all filtered rows so far
};

}  // namespace

void pack_png(const Layout& layout, Strip& strip) {
  const size_t length = layout.row_bytes();
  const size_t rows = strip.samples.size() / length;
  const Effort effort = layout.compression == "none"   ? Effort::None
                        : layout.compression == "best" ? Effort::Best
                                                       : Effort::Runs;

  // Filter every row in the way that suits the middle one, and put high bytes first.
  thread_local Bytes filtered;
  filtered.resize(rows * (length + 1));
  const Filter usual =
      rows > 1 ? best_filter(&strip.samples[rows / 2 * length], length, layout.sample_bytes(), filtered.data()) : kSub;
  for (size_t row = 0; row < rows; ++row) {
    // A strip's first row must not need the strip before.
    const Filter filter = row == 0 ? kSub : usual;
    uint8_t* const out = &filtered[row * (length + 1)];
    out[0] = filter;
    filter_row(filter, &strip.samples[row * length], length, layout.sample_bytes(), out + 1);
    for (size_t i = 1; layout.dtype == DType::U16 && i < length; i += 2) std::swap(out[i], out[i + 1]);
  }

  // Deflate them into a chunk.
  strip.checksum = static_cast<uint32_t>(adler32_z(1, filtered.data(), filtered.size()));
  strip.packed = {0, 0, 0, 0, 'I', 'D', 'A', 'T'};
  deflate_strip(filtered, effort, strip.packed);
  add_length_and_crc(strip.packed);
}

WriterPtr open_png(const Destination& to) { return std::make_unique<PngWriter>(to); }

}  // namespace nb
