// Joins the samples of several maps into wider ones.
#pragma once

#include <cstdint>
#include <cstring>

namespace nb {

// Puts each of `count` samples of `bytes` bytes at the start of a sample of `stride` bytes.
inline void interleave(const uint8_t* from, size_t bytes, size_t count, uint8_t* to, size_t stride) {
  if (bytes == stride) return static_cast<void>(std::memcpy(to, from, bytes * count));
  for (size_t i = 0; i < count; ++i) std::memcpy(to + i * stride, from + i * bytes, bytes);
}

}  // namespace nb
