// A file as codecs want it: with a position, and with the first failure kept, since they may not pass it on.
#pragma once

#include <algorithm>
#include <stdexcept>

#include "platform/file.h"

namespace nb {

class CursorFile {
 public:
  explicit CursorFile(const platform::File& file) : file_(file) {}

  int64_t position = 0;
  size_t size() const { return size_; }

  size_t read(void* bytes, size_t count) {
    size_t got = 0;
    keep_failure([&] { got = file_.read_at(static_cast<uint64_t>(position), {static_cast<char*>(bytes), count}); });
    position += static_cast<int64_t>(got);
    return got;
  }

  // It claims success even after a failure, because some codecs crash or print when a write is short.
  size_t write(const void* bytes, size_t count) {
    if (!failure_)
      keep_failure([&] { file_.write_at(static_cast<uint64_t>(position), {static_cast<const char*>(bytes), count}); });
    position += static_cast<int64_t>(count);
    size_ = std::max(size_, static_cast<size_t>(position));
    return count;
  }

  void check() const {
    if (failure_) throw std::runtime_error(failure_.message());
  }

 private:
  // No exception may pass through a codec written in C.
  template <class Action>
  void keep_failure(const Action& action) {
    try {
      action();
    } catch (const std::system_error& error) {
      if (!failure_) failure_ = error.code();
    }
  }

  const platform::File& file_;
  size_t size_ = 0;  // as if every write had succeeded
  std::error_code failure_;
};

}  // namespace nb
