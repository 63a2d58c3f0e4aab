// How samples are stored, and what they mean.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace nb {

enum class DType : uint8_t { U8, U16, F16, F32 };
enum class MapType : uint8_t { Data, Color, Normal };

inline const std::vector<std::string> kDTypeNames = {"u8", "u16", "f16", "f32"};
inline const std::vector<std::string> kMapTypeNames = {"data", "color", "normal"};
inline const std::string& name_of(DType dtype) { return kDTypeNames[static_cast<size_t>(dtype)]; }
inline const std::string& name_of(MapType type) { return kMapTypeNames[static_cast<size_t>(type)]; }

constexpr size_t bytes_of(DType dtype) { return dtype == DType::U8 ? 1 : dtype == DType::F32 ? 4 : 2; }
constexpr bool is_integer(DType dtype) { return dtype == DType::U8 || dtype == DType::U16; }
constexpr double largest_of(DType dtype) { return dtype == DType::U8 ? 255 : 65535; }

// The values that an integer file's lowest and highest levels stand for. Only data has a range of its own.
constexpr std::array<double, 2> range_of(MapType type, const std::array<double, 2>& data_range) {
  return type == MapType::Data ? data_range : std::array<double, 2>{type == MapType::Normal ? -1.0 : 0.0, 1};
}

// The floats that a codec can hold, where they are fewer than their type has.
struct FloatLimits {
  float low = 0;
  float high = 0;
  std::string codec{};  // as a message names it
  bool clips = true;    // else other values are stored, but badly
};

using Bytes = std::vector<uint8_t>;
using Size3 = std::array<size_t, 3>;
constexpr size_t count_of(const Size3& size) { return size[0] * size[1] * size[2]; }

// Floats with their channels interleaved, row by row from the top.
struct FloatImage {
  Size3 size{0, 0, 1};
  size_t channels = 0;
  std::vector<float> values{};
};

}  // namespace nb
