// Floats that are used again, since fresh pages cost more than a filter's work on them.
#pragma once

#include <cstddef>
#include <memory>

namespace nb {

// They are not cleared, and have room for kOverrun more, so that a kernel may end on whole vectors.
class FloatBuffer {
 public:
  static constexpr size_t kOverrun = 64;

  float* data() const { return values_.get(); }
  size_t capacity() const { return capacity_; }
  // Loses the content.
  void reserve(size_t count);

 private:
  std::unique_ptr<float[]> values_;
  size_t capacity_ = 0;
};

// A buffer on loan from the thread's own stock.
class Scratch {
 public:
  explicit Scratch(size_t count);
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  float* data() const { return buffer_.data(); }
  float& operator[](size_t at) const { return buffer_.data()[at]; }

 private:
  FloatBuffer buffer_;
};

}  // namespace nb
