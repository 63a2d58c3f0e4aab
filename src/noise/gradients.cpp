// The sets of Perlin, "Improving Noise" (2002).
#include "noise/gradients.h"

#include <array>

namespace nb {
namespace {

// By axis, then by gradient. The last four repeat earlier ones, to make sixteen.
constexpr std::array<std::array<int, 16>, 3> kEdges = {{
    {1, -1, 1, -1, 1, -1, 1, -1, 0, 0, 0, 0, 1, 0, -1, 0},
    {1, 1, -1, -1, 0, 0, 0, 0, 1, -1, 1, -1, 1, -1, 1, -1},
    {0, 0, 0, 0, 1, 1, -1, -1, 1, 1, -1, -1, 0, 1, 0, -1},
}};

}  // namespace

Values edge_gradient(Value index, size_t dims) {
  Values gradient;
  for (size_t axis = 0; axis < dims; ++axis) {
    uint32_t pattern = 0;
    for (const int component : kEdges[axis]) pattern = (pattern << 2U) | (static_cast<uint32_t>(component) & 3U);
    gradient.push_back(operate(Op::Pick, {pattern, index}));
  }
  return gradient;
}

Values edge_gradient_4d(Value index) {
  const Value a = signed_by(index, 2);
  const Value b = signed_by(index, 1);
  const Value c = signed_by(index, 0);
  const auto by_octet = [&](Value outer, Value second, Value third) {
    return select(equal(index >> 3U, 1U), second, select(equal(index >> 3U, 2U), third, outer));
  };
  return {by_octet(0.0, b, c), by_octet(a, c, 0.0), by_octet(b, 0.0, a), by_octet(c, a, b)};
}

Value signed_by(Value word, uint32_t bit, double magnitude) {
  return from_bits(((word << (31 - bit)) & 0x80000000U) ^ bits(-magnitude));
}

}  // namespace nb
