// Look-up tables that several noises share.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace nb {

using Table = std::vector<uint32_t>;

// Hash tables repeat up to this length, so that the sum of two entries is still an index.
constexpr uint32_t kHashTableWords = 512;
constexpr uint32_t kSquaresPeriod = 61;
constexpr uint32_t kSphereVectors = 64;

uint32_t table_word(double value);
// Seed 0 gives the published tables.
Table permutation_table(uint64_t seed);
Table squares_table(uint64_t seed);
// Unit vectors in opposite pairs, spread by relaxation. Four words each.
Table sphere_table(size_t dims);

}  // namespace nb
