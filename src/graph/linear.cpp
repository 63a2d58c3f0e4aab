#include "graph/linear.h"
#include "graph/items.h"

#include <algorithm>
#include <cmath>

namespace nb {
namespace {

Linear combination(const Linear& a, double a_factor, const Linear& b, double b_factor) {
  Linear sum{a.offset * a_factor + b.offset * b_factor, {}, a.exact && b.exact};
  for (size_t axis = 0; axis < 3; ++axis) sum.rate[axis] = a.rate[axis] * a_factor + b.rate[axis] * b_factor;
  return sum;
}

}  // namespace

double Linear::fastest() const { return std::max({std::abs(rate[0]), std::abs(rate[1]), std::abs(rate[2])}); }

Linear LinearAnalysis::operator()(Id id) {
  while (known_.size() <= id) {
    const auto next = static_cast<Id>(known_.size());
    known_.push_back(analyse(graph_[next]));
    known_.back().by_round = graph_.is_in_loop(next) && has_rates_by_round(graph_[next]);
  }
  return known_[id];
}

bool LinearAnalysis::has_rates_by_round(const Node& node) const {
  if (std::ranges::any_of(node.args, [&](Id arg) { return known_[arg].by_round; })) return true;
  if (node.op != Op::Mul && node.op != Op::Fma && node.op != Op::Div && node.op != Op::Select) return false;
  const auto follows_round = [&](Id id) { return graph_.is_in_loop(id) && known_[id].uniform(); };
  const auto scales = [&](size_t factor, size_t other) {
    return follows_round(node.args[factor]) && known_[node.args[other]].fastest() > 0;
  };
  return scales(0, 1) || (node.op == Op::Select ? scales(0, 2) : scales(1, 0));
}

Linear LinearAnalysis::analyse(const Node& node) const {
  const Linear zero{0, {}, true};
  if (node.op == Op::Constant) return {node.number(), {}, true};
  if (node.reads_filter()) return {};
  if (node.op == Op::Input) return inputs_.contains(node.slot()) ? inputs_.at(node.slot()) : zero;
  const auto arg = [&](size_t i) { return known_[node.args[i]]; };
  const auto constant = [&](size_t i) { return graph_.constant_of(node.args[i]); };
  const auto roughly = [](Linear linear) { return Linear{linear.offset, linear.rate, false}; };
  const auto faster = [&](size_t a, size_t b) {
    return roughly(arg(a).fastest() >= arg(b).fastest() ? arg(a) : arg(b));
  };

  // A loop's variable is taken to keep the rate of its start, and an item's offset has that of the point.
  if (node.op == Op::Carried) return roughly(arg(0));
  if (node.op == Op::Result) {
    const Node& source = graph_[node.args[0]];
    const uint32_t number = node.result_number();
    if (source.op == Op::Loop) return known_[parts_of(source).carried[number]];
    if (source.op == Op::Items) return number < kItemCentre ? Linear{0, known_[source.args[number]].rate} : Linear{};
  }

  // Sums and constant multiples stay exact.
  switch (node.op) {
    case Op::Add: return combination(arg(0), 1, arg(1), 1);
    case Op::Sub: return combination(arg(0), 1, arg(1), -1);
    case Op::Neg: return combination(arg(0), -1, zero, 0);
    case Op::Mul:
    case Op::Fma: {
      const Linear addend = node.op == Op::Fma ? arg(2) : zero;
      if (const auto factor = constant(1)) return combination(arg(0), *factor, addend, 1);
      if (const auto factor = constant(0)) return combination(arg(1), *factor, addend, 1);
      return arg(0).uniform() && arg(1).uniform() ? addend : roughly(addend);
    }
    case Op::Div:
      if (const auto divisor = constant(1)) return combination(arg(0), 1 / *divisor, zero, 0);
      break;
    default: break;
  }

  // Anything else is the same all over if its arguments are, and otherwise keeps a rough rate at best.
  if (std::ranges::all_of(node.args, [&](Id id) { return known_[id].uniform(); })) return zero;
  switch (node.op) {
    case Op::Abs: return roughly(arg(0));
    case Op::Fract:
    case Op::Mod: return {0, arg(0).rate, false};
    case Op::Min:
    case Op::Max: return faster(0, 1);
    case Op::Select: return faster(1, 2);
    default: return {};
  }
}

}  // namespace nb
