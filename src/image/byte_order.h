// For headers, in the program and in the image module.
#pragma once

#include <cstdint>
#include <string>

namespace nb {

// Appends whole numbers of `width` bytes each, lowest byte first.
inline void put_little(std::string& bytes, size_t width, std::initializer_list<uint64_t> numbers) {
  for (const uint64_t number : numbers) {
    for (size_t k = 0; k < width; ++k) bytes += static_cast<char>(number >> (8 * k));
  }
}

// The same, with the highest byte first.
inline void put_big(std::string& bytes, size_t width, std::initializer_list<uint64_t> numbers) {
  for (const uint64_t number : numbers) {
    for (size_t k = width; k-- > 0;) bytes += static_cast<char>(number >> (8 * k));
  }
}

}  // namespace nb
