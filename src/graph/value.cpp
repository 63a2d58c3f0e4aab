#include "graph/value.h"

#include <cmath>

#include "graph/evaluate.h"

namespace nb {
namespace {

Ids ids_of(Graph& graph, std::span<const Value> values) {
  Ids ids;
  ids.reserve(values.size());
  for (const Value& value : values) ids.push_back(value.id_in(graph));
  return ids;
}

Value by_type(Op for_floats, Op for_ints, Value a, Value b) {
  return operate(a.type() == Type::Float ? for_floats : for_ints, {a, b});
}

}  // namespace

Value Value::literal(double number, Type type) {
  Value value(number);
  value.type_ = type;
  return value;
}

Ids ids_in(Graph& graph, const Values& values) { return ids_of(graph, values); }

Values values_in(Graph& graph, const Ids& ids) {
  Values values;
  values.reserve(ids.size());
  for (const Id id : ids) values.emplace_back(graph, id);
  return values;
}

Value make_node(Graph& graph, Op op, Type type, Attribute attribute, const Values& args) {
  return {graph, graph.add({op, type, attribute, ids_in(graph, args)})};
}

Value make_input(Graph& graph, uint32_t slot, Type type) {
  return make_node(graph, Op::Input, type, InputSlot{slot}, {});
}

Value texel(Graph& graph, TexelSource source, const Values& at) {
  return make_node(graph, Op::Texel, Type::Float, source, at);
}

Value read_field(Graph& graph, uint32_t field, Value index) {
  return make_node(graph, Op::FieldRead, Type::Float, FieldNumber{field}, {index});
}

Value operate(Op op, std::span<const Value> args) {
  const Type type = op == Op::Select ? args[1].type() : op_info(op).result;
  for (const Value& arg : args) {
    if (Graph* const graph = arg.graph()) return {*graph, graph->add({op, type, {}, ids_of(*graph, args)})};
  }
  if (op == Op::Fract) return args[0] - floor(args[0]);
  if (op == Op::Mod) return args[0] - args[1] * floor(args[0] / args[1]);
  const auto number = [&](size_t i) { return i < args.size() ? args[i].constant().value_or(0) : 0; };
  return Value::literal(evaluate_op(op, number(0), number(1), number(2)), type);
}

Value operator+(Value a, Value b) { return by_type(Op::Add, Op::IntAdd, a, b); }
Value operator-(Value a, Value b) { return by_type(Op::Sub, Op::IntSub, a, b); }
Value operator*(Value a, Value b) { return by_type(Op::Mul, Op::IntMul, a, b); }
Value operator/(Value a, Value b) { return operate(Op::Div, {a, b}); }
Value operator-(Value a) { return operate(Op::Neg, {a}); }
Value operator<(Value a, Value b) { return by_type(Op::Less, Op::IntLess, a, b); }
Value operator<=(Value a, Value b) { return operate(Op::LessEqual, {a, b}); }
Value equal(Value a, Value b) { return by_type(Op::Equal, Op::IntEqual, a, b); }
Value operator&(Value a, Value b) { return operate(a.type() == Type::Bool ? Op::Both : Op::And, {a, b}); }
Value operator|(Value a, Value b) { return operate(a.type() == Type::Bool ? Op::Either : Op::Or, {a, b}); }
Value operator^(Value a, Value b) { return operate(Op::Xor, {a, b}); }
Value operator!(Value a) { return operate(Op::Not, {a}); }
Value operator<<(Value a, uint32_t count) { return operate(Op::ShiftLeft, {a, count}); }
Value operator>>(Value a, uint32_t count) { return operate(Op::ShiftRight, {a, count}); }

Value polynomial(Value x, std::initializer_list<double> coefficients) {
  Value sum = 0.0;
  for (const double coefficient : coefficients) sum = fma(sum, x, coefficient);
  return sum;
}

Value dot(const Values& a, const Values& b) {
  Value sum = 0.0;
  for (size_t i = a.size(); i-- > 0;) sum = fma(a[i], b[i], sum);
  return sum;
}

Value length(const Values& v) { return v.size() == 1 ? abs(v[0]) : sqrt(dot(v, v)); }

Values scaled(const Values& v, Value factor) { return add_scaled(v, factor, Values(v.size())); }

Values add_scaled(const Values& v, Value factor, const Values& base) {
  Values result;
  result.reserve(v.size());
  for (size_t i = 0; i < v.size(); ++i) result.push_back(fma(v[i], factor, base[i]));
  return result;
}

Values normalized(const Values& v) { return scaled(v, 1.0 / max(1e-18, length(v))); }

Values cross(const Values& a, const Values& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Values rotated(Values v, const Values& turns) {
  for (size_t axis = 0; axis < 3; ++axis) {
    const Value sine = sin_turns(turns[axis]);
    const Value cosine = cos_turns(turns[axis]);
    const Value a = v[(axis + 1) % 3];
    const Value b = v[(axis + 2) % 3];
    v[(axis + 1) % 3] = fma(a, cosine, b * -sine);
    v[(axis + 2) % 3] = fma(a, sine, b * cosine);
  }
  return v;
}

}  // namespace nb
