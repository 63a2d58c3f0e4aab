// The inputs of a texture's graph.
#pragma once

#include "graph/value.h"

namespace nb {

// Each but Time and Face takes three slots, one per axis.
enum class Leaf : uint32_t {
  // What expressions see. A domain replaces them by functions of the leaves below.
  Position = 0,
  Uv = 3,
  Index = 6,
  Time = 9,
  // What a renderer supplies: the cube face, the whole sample number, and the same with its sub-sample offset.
  Face = 10,
  Pixel = 11,
  Sample = 14,
  // From here on, the components of parameters that an export leaves open.
  Parameter = 17,
  // From here on, numbers that are measured over a whole image before it is rendered.
  Measured = 1024,
};

inline uint32_t slot_of(Leaf leaf, size_t axis = 0) { return static_cast<uint32_t>(static_cast<size_t>(leaf) + axis); }
inline Value leaf(Graph& graph, Leaf which, size_t axis = 0) { return make_input(graph, slot_of(which, axis)); }
inline Values leaves(Graph& graph, Leaf which) {
  return {leaf(graph, which, 0), leaf(graph, which, 1), leaf(graph, which, 2)};
}

inline Value derivative(Graph& graph, Value value, Direction direction) {
  return make_node(graph, Op::Derivative, Type::Float, direction, {value});
}

// In tangent space, where green points up the image unless `directx`.
inline Values normal_of_height(Graph& graph, Value height, bool directx) {
  const Value right = derivative(graph, height, Direction::Right);
  const Value down = derivative(graph, height, Direction::Down);
  return normalized({-right, directx ? -down : down, 1.0});
}

inline Values gradient(Graph& graph, Value value) {
  return {derivative(graph, value, Direction::X), derivative(graph, value, Direction::Y),
          derivative(graph, value, Direction::Z)};
}

}  // namespace nb
