#include "plan/round_split.h"

namespace nb {
namespace {

constexpr int kDeepestProduct = 12;
constexpr size_t kMostProducts = 6;

SplitCoordinate split_on_host(Value x, double period) {
  const Value whole = floor(x);
  return {whole, to_int(period > 0 ? whole - floor(whole / period) * period : whole), x - whole};
}

// Dekker's product: each factor comes as a float and what rounding took from it.
SplitCoordinate split_product(Value a, Value b) {
  const Value a_rounded = from_bits(bits(a));
  const Value b_rounded = from_bits(bits(b));
  const Value product = a_rounded * b_rounded;
  const Value lost = fma(a - a_rounded, b_rounded, fma(a_rounded, b - b_rounded, fma(a_rounded, b_rounded, -product)));
  return {floor(product), to_int(floor(product)), product - floor(product) + lost};
}

}  // namespace

std::optional<SplitCoordinate> RoundSplitter::operator()(Id coordinate, double period) {
  const Sum sum = graph_.is_in_loop(coordinate) ? expanded(coordinate, kDeepestProduct) : std::nullopt;
  if (!sum) return std::nullopt;

  SplitCoordinate total;
  for (const auto& [of_axis, of_round] : *sum) {
    const SplitCoordinate term = of_axis.constant() || of_round.constant() ? split_on_host(of_axis * of_round, period)
                                                                           : split_product(of_axis, of_round);
    total = {total.whole + term.whole, total.cell + term.cell, total.fraction + term.fraction};
  }
  return total;
}

bool RoundSplitter::is_known(Value value) {
  return value.constant() || masks_.is_hoisted(value.id()) || by_round_.is_all_it_has(value.id());
}

RoundSplitter::Sum RoundSplitter::expanded(Id id, int depth) {
  const auto known = expanded_.find({id, depth});
  return known != expanded_.end() ? known->second : expanded_[{id, depth}] = expand(id, depth);
}

RoundSplitter::Sum RoundSplitter::expand(Id id, int depth) {
  const auto alone = [&](Value value) -> Sum {
    if (!is_known(value)) return std::nullopt;
    return std::vector{value.constant() || !graph_.is_in_loop(value.id()) ? Product{value, 1.0} : Product{1.0, value}};
  };
  if (depth == 0 || !graph_.is_in_loop(id) || is_known({graph_, id})) return alone({graph_, id});

  const Node& node = graph_[id];
  const auto arg = [&](size_t k) { return expanded(node.args[k], depth - 1); };
  switch (node.op) {
    case Op::Add: return plus(arg(0), arg(1));
    case Op::Sub: return plus(arg(0), times(arg(1), alone(-1.0)));
    case Op::Neg: return times(arg(0), alone(-1.0));
    case Op::Mul: return times(arg(0), arg(1));
    case Op::Div: return times(arg(0), alone(1.0 / Value(graph_, node.args[1])));
    case Op::Fma: return plus(times(arg(0), arg(1)), arg(2));
    default: return std::nullopt;
  }
}

// Two products with a constant on the same side become one, if the host can still work that out.
bool RoundSplitter::merge(Product& into, const Product& other) {
  const bool are_of_axes = into.of_round.constant() && other.of_round.constant();
  if (!are_of_axes && !(into.of_axis.constant() && other.of_axis.constant())) return false;
  const Value sum = into.of_axis * into.of_round + other.of_axis * other.of_round;
  if (!is_known(sum)) return false;
  into = are_of_axes ? Product{sum, 1.0} : Product{1.0, sum};
  return true;
}

RoundSplitter::Sum RoundSplitter::plus(Sum a, const Sum& b) {
  if (!a || !b) return std::nullopt;
  for (const Product& added : *b) {
    if (std::ranges::none_of(*a, [&](Product& present) { return merge(present, added); })) a->push_back(added);
  }
  return a->size() <= kMostProducts ? a : std::nullopt;
}

RoundSplitter::Sum RoundSplitter::times(const Sum& a, const Sum& b) {
  if (!a || !b) return std::nullopt;
  Sum total = std::vector<Product>();
  for (const Product& left : *a) {
    for (const Product& right : *b) {
      const Product product{left.of_axis * right.of_axis, left.of_round * right.of_round};
      if (!is_known(product.of_axis) || !is_known(product.of_round)) return std::nullopt;
      total = plus(total, std::vector{product});
    }
  }
  return total;
}

}  // namespace nb
