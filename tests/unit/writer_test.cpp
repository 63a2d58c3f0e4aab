#include <gtest/gtest.h>

#include <thread>

#include "base/assert.h"
#include "image/formats.h"
#include "image/reduce.h"
#include "platform/disk.h"

namespace nb {
namespace {

// A mipped file of one byte to a sample, in which each row has a value of its own.
class MippedFile {
 public:
  MippedFile(const std::string& extension, const Size3& size, size_t faces)
      : layout_{.size = size,
                .is_volume = size[2] > 1,
                .faces = faces,
                .levels = level_count(size),
                .channels = {"R"},
                .dtype = DType::U8},
        format_(find_format(extension).value()),
        file_(platform::temporary_folder() / ("mipped." + extension), format_.seeks(layout_)),
        writer_(format_.open({file_, layout_, extension})) {}

  std::string rows_of(size_t face, size_t level) const {
    const Size3 size = level_size(layout_.size, level);
    std::string bytes;
    for (size_t row = 0; row < size[1] * size[2]; ++row)
      bytes.append(size[0], static_cast<char>(1 + 41 * face + 13 * level + row));
    return bytes;
  }

  // In one strip, which so crosses from face to face.
  void append_level_0() {
    std::string bytes;
    for (size_t face = 0; face < layout_.faces; ++face) bytes += rows_of(face, 0);
    const Bytes samples(bytes.begin(), bytes.end());
    writer_->append({samples});
  }

  void put_backwards(size_t level) {
    const size_t width = level_size(layout_.size, level)[0];
    for (size_t face = layout_.faces; face-- > 0;) {
      const std::string bytes = rows_of(face, level);
      const Bytes samples(bytes.begin(), bytes.end());
      for (size_t row = samples.size() / width; row-- > 0;)
        writer_->put({face, level, row, std::span(samples).subspan(row * width, width)});
    }
  }

  // With a thread for each level.
  std::string write_all() {
    std::vector<std::jthread> threads;
    for (size_t level = layout_.levels; level-- > 1;) threads.emplace_back([this, level] { put_backwards(level); });
    append_level_0();
    threads.clear();
    return finish();
  }

  std::string finish() {
    writer_->finish();
    file_.close();
    return read_file(file_.draft());
  }

 private:
  Layout layout_;
  Format format_;
  OutputFile file_;
  WriterPtr writer_;
};

TEST(Writer, DdsHasEachFaceWithAllItsLevels) {
  constexpr size_t kHeaderBytes = 4 + 124 + 20;
  MippedFile cube("dds", {5, 5, 1}, 6);
  std::string expected;
  for (size_t face = 0; face < 6; ++face)
    expected += cube.rows_of(face, 0) + cube.rows_of(face, 1) + cube.rows_of(face, 2);
  EXPECT_EQ(cube.write_all().substr(kHeaderBytes), expected);
}

TEST(Writer, Ktx2HasTheSmallestLevelFirstAndEachOnAWord) {
  MippedFile volume("ktx2", {7, 6, 6}, 1);
  const std::string expected = volume.rows_of(0, 2) + std::string(3, '\0') +  // 1 sample
                               volume.rows_of(0, 1) + std::string(1, '\0') +  // 27
                               volume.rows_of(0, 0);
  EXPECT_TRUE(volume.write_all().ends_with(expected));
}

TEST(Writer, RefusesToFinishWithoutALevel) {
  MippedFile image("dds", {4, 4, 1}, 1);
  image.append_level_0();
  image.put_backwards(2);
  EXPECT_THROW(image.finish(), BrokenInvariant);
}

}  // namespace
}  // namespace nb
