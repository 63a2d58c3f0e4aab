#include "graph/fold.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "graph/evaluate.h"
#include "graph/value.h"

namespace nb {
namespace {

std::optional<Id> fold_constants(Graph& graph, const Node& node) {
  if (node.args.empty() || node.op == Op::Read) return std::nullopt;
  if (!std::ranges::all_of(node.args, [&](Id arg) { return graph[arg].op == Op::Constant; })) return std::nullopt;
  const auto arg = [&](size_t i) { return graph[node.args[std::min(i, node.args.size() - 1)]].number(); };
  if (is_lane_op(node.op) || is_elementary(node.op))
    return graph.constant(evaluate_op(node.op, arg(0), arg(1), arg(2)), node.type);
  if (node.op == Op::Fract) return graph.constant(arg(0) - std::floor(arg(0)));
  if (node.op == Op::Mod) return graph.constant(arg(0) - arg(1) * std::floor(arg(0) / arg(1)));
  if (node.op == Op::Derivative) return graph.constant(0);
  return std::nullopt;
}

// (a + b) * k = a * k + b * k when b * k is free, so that the corners of a cell share one multiplication per axis.
std::optional<Id> distribute(Graph& graph, const Node& product) {
  const Node& sum = graph[product.args[0]];
  if (sum.op != Op::IntAdd || !graph.constant_of(product.args[1])) return std::nullopt;
  const Value factor(graph, product.args[1]);
  const Node& step = graph[sum.args[1]];
  const auto times = [&](Id id) { return Value(graph, id) * factor; };
  if (step.op == Op::Constant) return (times(sum.args[0]) + times(sum.args[1])).id();
  if (step.op != Op::Select || !graph.constant_of(step.args[1]) || !graph.constant_of(step.args[2]))
    return std::nullopt;
  return (times(sum.args[0]) + select(Value(graph, step.args[0]), times(step.args[1]), times(step.args[2]))).id();
}

// (a + step) + b = (a + b) + step, so that the corners of a cell share the sum too.
std::optional<Id> hoist_step(Graph& graph, const Node& sum) {
  const Node& inner = graph[sum.args[0]];
  if (inner.op != Op::IntAdd || graph[sum.args[1]].op != Op::Input) return std::nullopt;
  const Op step = graph[inner.args[1]].op;
  if (step != Op::Constant && step != Op::Select) return std::nullopt;
  return (Value(graph, inner.args[0]) + Value(graph, sum.args[1]) + Value(graph, inner.args[1])).id();
}

}  // namespace

std::optional<Id> fold(Graph& graph, const Node& node) {
  if (const std::optional<Id> constant = fold_constants(graph, node)) return constant;
  const Ids& args = node.args;
  const auto is = [&](size_t i, double value) { return graph.constant_of(args[i]) == value; };
  const auto arg = [&](size_t i) { return Value(graph, args[i]); };
  switch (node.op) {
    case Op::Add:
    case Op::IntAdd:
    case Op::Or:
    case Op::Xor:
      if (is(0, 0)) return args[1];
      if (is(1, 0)) return args[0];
      if (node.op == Op::IntAdd) return hoist_step(graph, node);
      break;
    case Op::Sub:
      if (is(0, 0)) return (-arg(1)).id();
      [[fallthrough]];
    case Op::IntSub:
    case Op::ShiftLeft:
    case Op::ShiftRight:
      if (is(1, 0)) return args[0];
      break;
    case Op::Mul:
    case Op::IntMul:
      if (is(0, 0) || is(1, 1)) return args[0];
      if (is(1, 0) || is(0, 1)) return args[1];
      if (node.op == Op::IntMul) return distribute(graph, node);
      break;
    case Op::Both:
    case Op::Either:
      for (size_t i = 0; i < 2; ++i) {
        if (arg(i).constant()) return is(i, node.op == Op::Both ? 1 : 0) ? args[1 - i] : args[i];
      }
      break;
    case Op::Div:
      if (is(1, 1)) return args[0];
      break;
    case Op::Fma:
      if (is(1, -1)) return (arg(2) - arg(0)).id();
      if (is(0, 0) || is(1, 0) || is(0, 1) || is(1, 1) || is(2, 0) || (arg(0).constant() && arg(1).constant())) {
        return (arg(0) * arg(1) + arg(2)).id();
      }
      break;
    case Op::Neg:
    case Op::Not:
      if (graph[args[0]].op == node.op) return graph[args[0]].args[0];
      break;
    case Op::Floor:
      if (graph[args[0]].op == Op::Floor) return args[0];
      break;
    case Op::Min:
    case Op::Max:
      if (args[0] == args[1]) return args[0];
      break;
    case Op::Select:
      if (is(0, 1) || args[1] == args[2]) return args[1];
      if (is(0, 0)) return args[2];
      break;
    default: break;
  }
  return std::nullopt;
}

}  // namespace nb
