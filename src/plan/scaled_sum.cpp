#include "plan/scaled_sum.h"

namespace nb {
namespace {

// Deep enough for an octave of a rotated, skewed and nudged point.
constexpr int kDeepestSum = 12;

// a * b + c, for a node that is such a sum.
std::optional<std::array<Value, 3>> product_and_addend(Graph& graph, Id id) {
  const Values x = values_in(graph, graph[id].args);
  switch (graph[id].op) {
    case Op::Add: return {{x[0], 1.0, x[1]}};
    case Op::Sub: return {{x[1], -1.0, x[0]}};
    case Op::Mul: return {{x[0], x[1], 0.0}};
    case Op::Fma: return {{x[0], x[1], x[2]}};
    default: return std::nullopt;
  }
}

}  // namespace

// Tiling nudges a coordinate by adding multiples of x and y. Those go into the shift.
ScaledSum ScaledSums::as_written(Id coordinate) {
  Value nudges = 0.0;
  Id id = coordinate;
  while (const auto sum = product_and_addend(graph_, id)) {
    const auto [a, b, c] = *sum;
    if (graph_[id].op == Op::Fma && std::popcount(mask_of(a) | mask_of(b)) <= 1 && !masks_.is_hoisted(c.id())) {
      nudges = nudges + a * b;
      id = c.id();
    } else if ((mask_of(b) & kWithinSlice) == 0) {
      return {a, b, c + nudges};
    } else if ((mask_of(a) & kWithinSlice) == 0) {
      return {b, a, c + nudges};
    } else {
      break;
    }
  }
  return {Value(graph_, id), 1.0, nudges};
}

ScaledSums::Terms ScaledSums::separated(Id id, int depth) {
  const auto known = separated_.find({id, depth});
  return known != separated_.end() ? known->second : separated_[{id, depth}] = separate(id, depth);
}

ScaledSums::Terms ScaledSums::separate(Id id, int depth) {
  if (masks_.is_hoisted(id)) {
    std::array<Value, 3> terms{};
    terms.at(static_cast<size_t>(masks_(id) == 0 ? 0 : std::countr_zero(masks_(id)))) = Value(graph_, id);
    return terms;
  }
  const auto sum = depth > 0 ? product_and_addend(graph_, id) : std::nullopt;
  if (!sum) return std::nullopt;
  auto [a, b, c] = *sum;
  if (mask_of(b) != 0) std::swap(a, b);
  Terms terms = mask_of(b) == 0 ? separated(a.id_in(graph_), depth - 1) : std::nullopt;
  const Terms added = terms ? separated(c.id_in(graph_), depth - 1) : std::nullopt;
  if (!terms || !added) return std::nullopt;
  for (size_t axis = 0; axis < 3; ++axis) (*terms)[axis] = fma((*terms)[axis], b, (*added)[axis]);
  return terms;
}

ScaledSum ScaledSums::operator()(Id coordinate) {
  const ScaledSum written = as_written(coordinate);
  // The octaves of a fractal share such a point, and so have no work of their own.
  if (mask_of(written.shift) == 0) return written;
  const Terms terms = separated(coordinate, kDeepestSum);
  return terms ? ScaledSum{(*terms)[1] + (*terms)[2], 1.0, (*terms)[0]} : written;
}

}  // namespace nb
