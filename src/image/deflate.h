// Deflates the strips of one stream apart from each other, and so on several threads.
#pragma once

#include <span>
#include <string_view>

#include "image/samples.h"

namespace nb {

enum class Effort : uint8_t { None, Runs, Fast, Best };

// Appends blocks that end on a byte and refer to nothing before them.
void deflate_strip(std::span<const uint8_t> input, Effort effort, Bytes& out);

// As deflate_strip, with Effort::Runs.
void deflate_runs(std::span<const uint8_t> input, Bytes& out);

// The empty block that ends a stream.
constexpr std::string_view kLastBlock("\x03\x00", 2);

}  // namespace nb
