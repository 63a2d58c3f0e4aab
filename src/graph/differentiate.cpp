#include "graph/differentiate.h"

namespace nb {
namespace {

// a * b + c. Constant factors are gathered, which keeps an octave's slope as cheap as its value.
Value chain(Value a, Value b, Value c = 0.0) {
  if (a.graph() != nullptr && b.constant()) {
    Graph& graph = *a.graph();
    const Node& node = graph[a.id()];
    if (node.op == Op::Mul && graph.constant_of(node.args[1])) {
      return fma(Value(graph, node.args[0]), Value(graph, node.args[1]) * b, c);
    }
  }
  return fma(a, b, c);
}

// At a pole the slope is taken as 0, so that length(0) and pow(0, n) stay finite.
Value divide_or_zero(Value top, Value bottom) {
  return top.is_zero() ? top : select(equal(bottom, 0.0), 0.0, top / bottom);
}

}  // namespace

Differentiator::Differentiator(Graph& graph, const std::map<Id, Value>& seeds)
    : graph_(graph), known_(seeds.begin(), seeds.end()) {}

Value Differentiator::operator()(Value value) {
  if (value.constant()) return 0.0;
  const Origin outer = graph_.current;
  const auto needs_no_work = [&](Id id) {
    const Node& node = graph_[id];
    return known_.contains(id) || node.type != Type::Float || node.op == Op::Carried || node.op == Op::LoopResult;
  };
  for (const Id id : graph_.reachable({value.id()}, needs_no_work)) {
    graph_.current = {graph_[id].origin.place, 0, graph_[id].origin.rank};
    const Value slope = derive(id);
    known_[id] = slope;
  }
  graph_.current = outer;
  return known_[value.id()];
}

Value Differentiator::derive(Id id) {
  const Node& node = graph_[id];

  // The arguments x, and their derivatives d.
  const Values x = values_in(graph_, node.args);
  Values d;
  bool varies = false;
  for (const Id arg : node.args) {
    d.push_back(known_[arg]);
    varies = varies || !d.back().is_zero();
  }
  if (!varies) return 0.0;

  // The chain rule. A noise or a look-up is differentiated by raising an order in its spec.
  const Value self(graph_, id);
  switch (node.op) {
    case Op::Add: return d[0] + d[1];
    case Op::Sub: return d[0] - d[1];
    case Op::Mul: return chain(d[0], x[1], chain(d[1], x[0]));
    case Op::Div: return chain(d[1], -self, d[0]) / x[1];
    case Op::Fma: return chain(d[0], x[1], chain(d[1], x[0], d[2]));
    case Op::Neg: return -d[0];
    case Op::Abs: return d[0] * select(x[0] < 0.0, -1.0, select(x[0] > 0.0, 1.0, 0.0));
    case Op::Sqrt: return divide_or_zero(0.5, self) * d[0];
    case Op::Min: return select(x[0] < x[1], d[0], d[1]);
    case Op::Max: return select(x[0] > x[1], d[0], d[1]);
    case Op::Select: return select(x[0], d[1], d[2]);
    case Op::Fract: return d[0];
    case Op::Mod: return chain(d[1], -floor(x[0] / x[1]), d[0]);
    case Op::Sin: return cos_turns(x[0]) * chain(d[0], kTau);
    case Op::Cos: return sin_turns(x[0]) * chain(d[0], -kTau);
    case Op::Exp2: return self * chain(d[0], std::numbers::ln2);
    case Op::Log2: return chain(d[0], std::numbers::log2e) / x[0];
    case Op::Pow: {
      const Value by_base = select(equal(x[0], 0.0), select(equal(x[1], 1.0), 1.0, 0.0), self / x[0] * x[1]);
      const Value by_exponent = select(x[0] > 0.0, self * log2(x[0]) * std::numbers::ln2, 0.0);
      return fma(d[0], by_base, d[1] * by_exponent);
    }
    case Op::Atan2: return divide_or_zero(d[0] * x[1] - d[1] * x[0], dot(x, x));
    case Op::Noise: {
      Value sum = 0.0;
      for (size_t axis = 0; axis < x.size(); ++axis) {
        if (d[axis].is_zero() || graph_.spec(node).is_stepwise()) continue;
        NoiseSpec spec = graph_.spec(node);
        if (++spec.orders[axis] > 4) fail_limit(graph_.place_of(id), "nested derivatives of a noise", 4);
        sum = fma(make_node(graph_, Op::Noise, Type::Float, graph_.intern(spec), x), d[axis], sum);
      }
      return sum;
    }
    case Op::Lookup: {
      Value sum = 0.0;
      for (size_t axis = 0; axis < x.size(); ++axis) {
        LookupSpec spec = graph_.lookup_spec(node);
        if (d[axis].is_zero() || spec.nearest) continue;
        if (++spec.axes[axis].order > 4) fail_limit(graph_.place_of(id), "nested derivatives of an image", 4);
        sum = fma(make_node(graph_, Op::Lookup, Type::Float, graph_.intern(spec), x), d[axis], sum);
      }
      return sum;
    }
    default: return 0.0;
  }
}

Value partial(Value value, const Values& inputs, const Orders& orders) {
  for (size_t axis = 0; axis < inputs.size(); ++axis) {
    for (int i = 0; i < orders[axis]; ++i) {
      value = Differentiator(*inputs[axis].graph(), {{inputs[axis].id(), 1.0}})(value);
    }
  }
  return value;
}

}  // namespace nb
