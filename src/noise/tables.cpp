#include "noise/tables.h"

#include <bit>
#include <cmath>
#include <numeric>

#include "base/hash.h"

namespace nb {
namespace {

// From Perlin, "Improving Noise" (2002).
constexpr std::array<uint8_t, 256> kPermutation = {
    151, 160, 137, 91,  90,  15,  131, 13,  201, 95,  96,  53,  194, 233, 7,   225, 140, 36,  103, 30,  69,  142,
    8,   99,  37,  240, 21,  10,  23,  190, 6,   148, 247, 120, 234, 75,  0,   26,  197, 62,  94,  252, 219, 203,
    117, 35,  11,  32,  57,  177, 33,  88,  237, 149, 56,  87,  174, 20,  125, 136, 171, 168, 68,  175, 74,  165,
    71,  134, 139, 48,  27,  166, 77,  146, 158, 231, 83,  111, 229, 122, 60,  211, 133, 230, 220, 105, 92,  41,
    55,  46,  245, 40,  244, 102, 143, 54,  65,  25,  63,  161, 1,   216, 80,  73,  209, 76,  132, 187, 208, 89,
    18,  169, 200, 196, 135, 130, 116, 188, 159, 86,  164, 100, 109, 198, 173, 186, 3,   64,  52,  217, 226, 250,
    124, 123, 5,   202, 38,  147, 118, 126, 255, 82,  85,  212, 207, 206, 59,  227, 47,  16,  58,  17,  182, 189,
    28,  42,  223, 183, 170, 213, 119, 248, 152, 2,   44,  154, 163, 70,  221, 153, 101, 155, 167, 43,  172, 9,
    129, 22,  39,  253, 19,  98,  108, 110, 79,  113, 224, 232, 178, 185, 112, 104, 218, 246, 97,  228, 251, 34,
    242, 193, 238, 210, 144, 12,  191, 179, 162, 241, 81,  51,  145, 235, 249, 14,  239, 107, 49,  192, 214, 31,
    181, 199, 106, 157, 184, 84,  204, 176, 115, 121, 50,  45,  127, 4,   150, 254, 138, 236, 205, 93,  222, 114,
    67,  29,  24,  72,  243, 141, 128, 195, 78,  66,  215, 61,  156, 180};

using Point = std::array<double, 4>;

Point unit(Point v) {
  const double size = std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), 0.0));
  for (double& component : v) component /= size;
  return v;
}

// The point after one step away from all the others and from their opposites.
Point repelled(const std::vector<Point>& points, size_t which) {
  Point moved = points[which];
  for (size_t other = 0; other < 2 * points.size(); ++other) {
    if (other / 2 == which) continue;
    Point away{};
    for (size_t a = 0; a < 4; ++a) away[a] = points[which][a] + (other % 2 == 0 ? -1 : 1) * points[other / 2][a];
    const double squared = std::inner_product(away.begin(), away.end(), away.begin(), 0.01);
    for (size_t a = 0; a < 4; ++a) moved[a] += 0.005 * away[a] / (squared * squared);
  }
  return unit(moved);
}

void shuffle(Table& table, uint32_t first, uint64_t seed) {
  Random random(seed);
  for (auto i = static_cast<uint32_t>(table.size() - 1); i > first; --i)
    std::swap(table[i], table[first + random.below(i + 1 - first)]);
}

Table repeated(Table table) {
  for (size_t i = 0; table.size() < kHashTableWords; ++i) table.push_back(table[i]);
  return table;
}

}  // namespace

uint32_t table_word(double value) { return std::bit_cast<uint32_t>(static_cast<float>(value)); }

Table permutation_table(uint64_t seed) {
  Table table(kPermutation.begin(), kPermutation.end());
  if (seed != 0) shuffle(table, 0, seed);
  return repeated(table);
}

Table squares_table(uint64_t seed) {
  Table table;
  for (uint32_t v = 0; v < kSquaresPeriod; ++v) table.push_back(v * v % kSquaresPeriod);
  // H(0) stays 0, which keeps each dimension a slice of the next.
  if (seed != 0) shuffle(table, 1, seed);
  return repeated(table);
}

Table sphere_table(size_t dims) {
  // Random directions.
  Random random(dims);
  std::vector<Point> points(kSphereVectors / 2);
  for (Point& point : points) {
    for (size_t a = 0; a < dims; ++a) point[a] = random.unit() - 0.5;
    point = unit(point);
  }

  // Spread them out.
  for (size_t step = 0; step < 100 * points.size(); ++step)
    points[step % points.size()] = repelled(points, step % points.size());

  // Store each with its opposite.
  Table table;
  for (const Point& point : points) {
    for (const double sign : {1.0, -1.0}) {
      for (const double component : point) table.push_back(table_word(sign * component));
    }
  }
  return table;
}

}  // namespace nb
