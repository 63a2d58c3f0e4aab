#include "filter/scratch.h"

#include <algorithm>
#include <vector>

namespace nb {
namespace {

constexpr size_t kLargestKept = size_t{4} << 20U;

std::vector<FloatBuffer>& thread_stock() {
  thread_local std::vector<FloatBuffer> stock;
  return stock;
}

}  // namespace

void FloatBuffer::reserve(size_t count) {
  if (values_ && count <= capacity_) return;
  values_ = std::make_unique_for_overwrite<float[]>(count + kOverrun);
  capacity_ = count;
  std::fill_n(values_.get() + count, kOverrun, 0);
}

Scratch::Scratch(size_t count) {
  if (std::vector<FloatBuffer>& stock = thread_stock(); !stock.empty()) {
    buffer_ = std::move(stock.back());
    stock.pop_back();
  }
  buffer_.reserve(count);
}

Scratch::~Scratch() {
  if (buffer_.capacity() <= kLargestKept) thread_stock().push_back(std::move(buffer_));
}

}  // namespace nb
