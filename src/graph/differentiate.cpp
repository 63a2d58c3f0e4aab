#include "graph/differentiate.h"
#include "graph/items.h"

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

  // Outside all loops, what a loop takes in is derived before it, so that a chain of them needs no recursion.
  const bool is_outermost = !graph_.is_in_loop(value.id());
  const auto needs_no_work = [&](Id id) {
    const Node& node = graph_[id];
    return known_.contains(id) || node.type != Type::Float || is_for_outer(id) ||
           (node.op == Op::Loop && !is_outermost);
  };

  const Origin outer = graph_.current;
  for (const Id id : graph_.reachable({value.id()}, needs_no_work)) {
    if (graph_[id].op == Op::Loop || (is_outermost && graph_.is_in_loop(id))) continue;
    graph_.current = {graph_[id].origin.place, 0, graph_[id].origin.rank};
    const Value slope = derive(id);
    known_[id] = slope;
  }
  graph_.current = outer;
  return slope_of(value.id());
}

Value Differentiator::slope_of(Id id) {
  if (graph_[id].type != Type::Float) return 0.0;
  return is_for_outer(id) ? (*outer_)(Value(graph_, id)) : known_[id];
}

Value Differentiator::derive_result(const Node& result) {
  const Id source = result.args[0];
  const uint32_t number = result.result_number();
  if (graph_[source].op == Op::Items) return number < kItemCentre ? slope_of(graph_[source].args[number]) : 0.0;
  if (graph_[source].op != Op::Loop) return 0.0;

  if (!loop_slopes_.contains(source)) loop_slopes_.emplace(source, derive_loop(parts_of(graph_[source])));
  return loop_slopes_[source][number];
}

// A copy of the loop also carries the slope of each variable that has one.
Values Differentiator::derive_loop(LoopParts loop) {
  const Value round(graph_, round_of_head(graph_, loop.head));
  const size_t count = loop.carried.size();
  Values variables(count);  // 0 for as long as nothing gives that variable a slope
  for (size_t k = 0; k < count; ++k) {
    const Value start = (*this)(Value(graph_, graph_[loop.carried[k]].args[0]));
    if (!start.is_zero()) variables[k] = new_variable(round, start, StateRole::Slope);
  }

  // One variable can pass a slope to another, so derive the body until no more gain one.
  Values next(count);
  for (bool has_grown = true; has_grown;) {
    Differentiator body(graph_, {});
    body.round_ = round.id();
    body.outer_ = this;
    for (size_t k = 0; k < count; ++k) body.known_[loop.carried[k]] = variables[k];
    has_grown = false;
    for (size_t k = 0; k < count; ++k) {
      next[k] = body(Value(graph_, loop.next[k]));
      if (next[k].is_zero() || !variables[k].is_zero()) continue;
      variables[k] = new_variable(round, 0.0, StateRole::Slope);
      has_grown = true;
    }
  }

  // Close the copy, and hand each slope to its variable.
  for (size_t k = 0; k < count; ++k) {
    if (variables[k].is_zero()) continue;
    loop.carried.push_back(variables[k].id());
    loop.next.push_back(next[k].id_in(graph_));
  }
  const Values results = close_loop(graph_, loop);
  size_t position = count;
  for (Value& slope : variables) {
    if (!slope.is_zero()) slope = results[position++];
  }
  return variables;
}

Value Differentiator::derive(Id id) {
  const Node& node = graph_[id];
  if (node.op == Op::Result) return derive_result(node);
  if (node.op == Op::Carried) fail(graph_.place_of(id), "a loop cannot take the slope of its own variable");

  // The arguments x, and their derivatives d.
  const Values x = values_in(graph_, node.args);
  Values d;
  bool varies = false;
  for (const Id arg : node.args) {
    d.push_back(slope_of(arg));
    varies = varies || !d.back().is_zero();
  }
  if (!varies) return 0.0;

  // The chain rule. A noise, a look-up or a filter is differentiated by raising an order in its spec.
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
    case Op::Filtered: {
      Value sum = 0.0;
      for (size_t axis = 0; axis < x.size(); ++axis) {
        if (d[axis].is_zero()) continue;
        FilterSpec spec = graph_.filter(node.filter());
        if (++spec.orders[axis] > 4) fail_limit(graph_.place_of(id), "nested derivatives of a filter", 4);
        sum = fma(make_node(graph_, Op::Filtered, Type::Float, graph_.intern(spec), x), d[axis], sum);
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
