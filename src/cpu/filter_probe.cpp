#include "cpu/filter_probe.h"

#include <cmath>

#include "cpu/program.h"
#include "plan/filter_reader.h"

namespace nb {
namespace {

// Copying this many of the filter's samples costs about what fetching those around one place does.
constexpr double kSamplesWorthAFetch = 24;
constexpr size_t kCorners = 8;

class FilterProbe {
 public:
  FilterProbe(Machine& machine, uint32_t filter)
      : machine_(machine), filter_(filter), firsts_(machine.allocate(kBlock)) {
    for (uint32_t*& block : places_) block = machine.allocate(kBlock);
  }

  void run(const Operand* const* operands, size_t count) {
    reader_ = &machine_.tables->filters();
    dims_ = reader_->is_volume() ? 3 : 2;
    for (size_t axis = 0; axis < dims_; ++axis) {
      for (const size_t k : {axis, 3 + axis}) copy_block(*operands[k], count, places_[k]);
    }
    read(0, count, operands[places_.size()]->words);
  }

 private:
  int64_t cell(size_t axis, size_t sample) const { return static_cast<int32_t>(places_[axis][sample]); }

  void read(size_t first, size_t count, uint32_t* out) {
    if (const std::optional<Box> box = box_around(first, count))
      return blend(fetch_box(*box, first, count), first, count, out);
    if (count == kUnit) return blend(fetch_each(first), first, count, out);
    const size_t half = whole_units(count / 2);
    read(first, half, out);
    read(first + half, count - half, out);
  }

  std::optional<Box> box_around(size_t first, size_t count) const {
    Box box{{}, {1, 1, 1}};
    double samples = 1;
    for (size_t axis = 0; axis < dims_; ++axis) {
      const Bounds bounds = machine_.kernels().cell_bounds({places_[axis] + first}, count);
      box.first[axis] = cell(axis, first) + static_cast<int64_t>(bounds.low);
      box.end[axis] = cell(axis, first) + static_cast<int64_t>(bounds.high) + 2;
      samples *= static_cast<double>(box.size(axis));
    }
    const bool pays = samples <= kSamplesWorthAFetch * static_cast<double>(count);
    return pays && reader_->is_within_reach(box) ? std::optional(box) : std::nullopt;
  }

  // These two return the strides of what they have fetched.
  std::array<uint32_t, 3> fetch_box(const Box& box, size_t first, size_t count) {
    samples_.resize(std::max(samples_.size(), box.count()));
    reader_->read(filter_, box, samples_.data(), box.size(0));

    const auto width = static_cast<uint32_t>(box.size(0));
    const std::array<uint32_t, 3> strides = {1, width, dims_ == 3 ? width * static_cast<uint32_t>(box.size(1)) : 0};
    std::fill_n(firsts_, count, 0);
    for (size_t axis = 0; axis < dims_; ++axis) {
      const uint32_t* const cells = places_[axis] + first;
      const auto corner = static_cast<uint32_t>(box.first[axis]);
      const uint32_t stride = strides[axis];
      for (size_t i = 0; i < count; ++i) firsts_[i] += (cells[i] - corner) * stride;
    }
    return strides;
  }

  std::array<uint32_t, 3> fetch_each(size_t first) {
    samples_.resize(std::max(samples_.size(), kUnit * kCorners));
    for (uint32_t i = 0; i < kUnit; ++i) {
      Box box{{}, {1, 1, 1}};
      for (size_t axis = 0; axis < dims_; ++axis) {
        box.first[axis] = cell(axis, first + i);
        box.end[axis] = box.first[axis] + 2;
      }
      firsts_[i] = i * kCorners;
      if (reader_->is_within_reach(box)) {
        reader_->read(filter_, box, &samples_[firsts_[i]], 2);
      } else {
        std::fill_n(&samples_[firsts_[i]], kCorners, NAN);
      }
    }
    return {1, 2, dims_ == 3 ? 4U : 0U};
  }

  void blend(const std::array<uint32_t, 3>& strides, size_t first, size_t count, uint32_t* out) {
    const BlendSamplesArgs args{
        samples_.data(), strides, firsts_, {places_[3] + first, places_[4] + first, places_[5] + first}};
    machine_.kernels().blend_samples(args, count, out + first);
  }

  Machine& machine_;
  uint32_t filter_;
  FilterReader* reader_ = nullptr;
  size_t dims_ = 2;
  std::array<uint32_t*, 6> places_{};  // a block for each of the node's arguments
  uint32_t* firsts_;
  std::vector<float> samples_;
};

}  // namespace

Action filter_probe(Machine& machine, uint32_t filter) {
  return [probe = std::make_shared<FilterProbe>(machine, filter)](const Operand* const* operands, size_t count) {
    probe->run(operands, count);
  };
}

}  // namespace nb
