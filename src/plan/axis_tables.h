// A plan's tables, worked out for one frame.
#pragma once

#include "plan/lattice.h"
#include "plan/plan.h"

namespace nb {

// The samples that a render covers.
struct Window {
  Size3 start{};
  Size3 size{1, 1, 1};
  Size3 subsamples{1, 1, 1};
  bool flip_y = false;
  Index3 shift{};  // added to the start, for a filter's source, which also lies before the image

  int64_t number_of(size_t axis, size_t position) const {
    return static_cast<int64_t>(start[axis] + position) + shift[axis];
  }
};

class FilterReader;

struct Moment {
  double time = 0;
  size_t face = 0;
  std::vector<double> measured{};   // the leaves from Leaf::Measured on
  FilterReader* filters = nullptr;  // for a plan that reads any
};

class AxisTables {
 public:
  // Tables are padded with their last entry to a multiple of this, so that tails can run whole vectors.
  static constexpr size_t kPadding = 128;

  AxisTables(const Plan& plan, const Window& window, const Moment& moment, int threads);

  AxisTables(const AxisTables&) = delete;
  AxisTables& operator=(const AxisTables&) = delete;
  ~AxisTables() = default;

  const Window& window() const { return window_; }
  FilterReader& filters() const {
    NB_ASSERT(filters_ != nullptr);
    return *filters_;
  }
  // An odd count of cache lines: with a power of two, every table would compete for the same few places in the cache.
  size_t stride(size_t axis) const {
    return (window_.size[axis] + kPadding - 1) / kPadding * kPadding + (axis == 0 ? 9 : 1) * kLineWords;
  }
  // For each table and then each sub-sample, `stride` words.
  std::span<const uint32_t> words(size_t axis) const { return words_[axis]; }
  const uint32_t* row(TableRef table, size_t subsample) const {
    return &words_[table.axis][(table.index * window_.subsamples[table.axis] + subsample) * stride(table.axis)];
  }
  // Differs between any two sets of tables.
  uint64_t serial() const { return serial_; }

 private:
  static constexpr size_t kLineWords = 16;

  void allocate(size_t axis, size_t words);
  void fill(const Plan& plan, const Moment& moment, size_t axis, size_t subsample, size_t first, size_t count);

  Window window_;
  FilterReader* filters_;
  std::array<std::vector<uint32_t>, 3> memory_;
  std::array<std::span<uint32_t>, 3> words_;  // each starts on a cache line
  uint64_t serial_;
};

}  // namespace nb
