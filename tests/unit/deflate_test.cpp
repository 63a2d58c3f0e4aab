#include "image/deflate.h"

#include <gtest/gtest.h>
#include <zlib.h>

#include <bit>

#include "base/hash.h"

namespace nb {
namespace {

Bytes inflated(Bytes packed, size_t size) {
  packed.insert(packed.end(), kLastBlock.begin(), kLastBlock.end());
  Bytes plain(size + 1);
  z_stream stream{};
  inflateInit2(&stream, -15);
  stream.next_in = packed.data();
  stream.avail_in = static_cast<uInt>(packed.size());
  stream.next_out = plain.data();
  stream.avail_out = static_cast<uInt>(plain.size());
  EXPECT_EQ(inflate(&stream, Z_FINISH), Z_STREAM_END);
  plain.resize(stream.total_out);
  inflateEnd(&stream);
  return plain;
}

// Uniform bytes, ones so skewed that their codes must be shortened, and runs of every length.
TEST(Deflate, ZlibReadsWhatRunsWrite) {
  Random random(1);
  for (uint32_t trial = 0; trial < 300; ++trial) {
    const size_t size = trial < 12 ? 262140 + trial * 3 : 1 + random.below(trial * 5);
    Bytes plain;
    while (plain.size() < size) {
      const auto byte = static_cast<uint8_t>(trial % 2 == 0 ? random.next() : std::countr_zero(random.next()));
      plain.resize(std::min<size_t>(size, plain.size() + 1 + (trial % 3 == 0 ? random.below(600) : 0)), byte);
    }
    Bytes packed;
    deflate_strip(plain, Effort::Runs, packed);
    ASSERT_TRUE(inflated(packed, size) == plain) << "trial " << trial;
  }
}

}  // namespace
}  // namespace nb
