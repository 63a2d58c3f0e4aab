// A block, cut into quads of 4 x 4 samples. An item reaches few more samples of such a square than it covers, where a
// strip of a row would mostly miss it. In a buffer of quads, each has its 16 samples side by side.
#pragma once

#include <cstring>

#include "cpu/kernels.h"

namespace nb {

constexpr size_t kQuadSide = 4;
constexpr size_t kQuadSamples = kQuadSide * kQuadSide;
constexpr size_t kMostQuads = kBlock / kQuadSamples;

class Quads {
 public:
  // A block whose rows do not come in fours is cut into runs of 16 instead.
  Quads(size_t samples, size_t row_width)
      : count_(samples / kQuadSamples), width_(samples % (kQuadSide * row_width) == 0 ? row_width : kQuadSide) {}

  // They are numbered along the rows.
  size_t count() const { return count_; }
  size_t per_row() const { return width_ / kQuadSide; }

  const uint32_t* row_of(const Operand& block, size_t quad, size_t row) const {
    return block.words + ((first_sample(quad) + row * width_) & (block.mask | (kUnit - 1)));
  }

  void read(const Operand block, size_t quad, uint32_t* __restrict to) const {
    for (size_t row = 0; row < kQuadSide; ++row)
      std::memcpy(to + row * kQuadSide, row_of(block, quad, row), kQuadSide * sizeof(uint32_t));
  }

  void write(const uint32_t* from, size_t quad, uint32_t* __restrict block) const {
    for (size_t row = 0, sample = first_sample(quad); row < kQuadSide; ++row, sample += width_)
      std::memcpy(block + sample, from + row * kQuadSide, kQuadSide * sizeof(uint32_t));
  }

 private:
  size_t first_sample(size_t quad) const {
    const size_t along = quad * kQuadSide;
    const size_t column = along & (width_ - 1);
    return (along - column) * kQuadSide + column;
  }

  size_t count_;
  size_t width_;  // a power of two
};

}  // namespace nb
