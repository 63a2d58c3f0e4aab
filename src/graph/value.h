// Arithmetic that records itself. Every noise and function is written once, on Values.
#pragma once

#include <concepts>
#include <numbers>
#include <span>
#include <type_traits>
#include <vector>

#include "graph/graph.h"

namespace nb {

constexpr double kPi = std::numbers::pi;
constexpr double kTau = 2 * kPi;

// A node of a graph, or a bare number that becomes one when it meets a node. Floating-point literals are Float,
// unsigned ones Int.
class Value {
 public:
  Value() = default;
  Value(Graph& graph, Id id) : graph_(&graph), id_(id), type_(graph[id].type) {}
  Value(double number) : number_(number) {}
  Value(uint32_t number) : number_(number), type_(Type::Int) {}
  static Value literal(double number, Type type);

  Graph* graph() const { return graph_; }
  Id id() const { return id_; }
  Id id_in(Graph& graph) const { return graph_ != nullptr ? id_ : graph.constant(number_, type_); }
  Type type() const { return type_; }
  std::optional<double> constant() const { return graph_ != nullptr ? graph_->constant_of(id_) : number_; }
  bool is_zero() const { return constant() == 0.0; }

 private:
  Graph* graph_ = nullptr;
  double number_ = 0;
  Id id_ = 0;
  Type type_ = Type::Float;
};

using Values = std::vector<Value>;

Ids ids_in(Graph& graph, const Values& values);
Values values_in(Graph& graph, const Ids& ids);
Value make_node(Graph& graph, Op op, Type type, Attribute attribute, const Values& args);
Value make_input(Graph& graph, uint32_t slot, Type type = Type::Float);
// One channel of a field at a column and a row, which are Ints and must lie within it.
Value texel(Graph& graph, TexelSource source, const Values& at);
// What lowering makes of a texel: FloatImage::values[index] of the field.
Value read_field(Graph& graph, uint32_t field, Value index);
// A lane operation, an elementary function, Fract or Mod.
Value operate(Op op, std::span<const Value> args);
// For a list in braces, which then takes no memory from the heap.
inline Value operate(Op op, std::initializer_list<Value> args) { return operate(op, std::span(args)); }

Value operator+(Value a, Value b);
Value operator-(Value a, Value b);
Value operator*(Value a, Value b);
Value operator/(Value a, Value b);
Value operator-(Value a);
Value operator<(Value a, Value b);  // unsigned for Int
Value operator<=(Value a, Value b);
Value equal(Value a, Value b);
Value operator&(Value a, Value b);  // bits of an Int, or logic of a Bool
Value operator|(Value a, Value b);
Value operator^(Value a, Value b);
Value operator!(Value a);
Value operator<<(Value a, uint32_t count);
Value operator>>(Value a, uint32_t count);
inline Value operator>(Value a, Value b) { return b < a; }
inline Value operator>=(Value a, Value b) { return b <= a; }

inline Value fma(Value a, Value b, Value c) { return operate(Op::Fma, {a, b, c}); }
inline Value abs(Value a) { return operate(Op::Abs, {a}); }
inline Value sqrt(Value a) { return operate(Op::Sqrt, {a}); }
inline Value floor(Value a) { return operate(Op::Floor, {a}); }
inline Value fract(Value a) { return operate(Op::Fract, {a}); }
inline Value mod(Value a, Value b) { return operate(Op::Mod, {a, b}); }
// Both give b when either is NaN, so put the varying value second.
inline Value min(Value a, Value b) { return operate(Op::Min, {a, b}); }
inline Value max(Value a, Value b) { return operate(Op::Max, {a, b}); }
inline Value select(Value condition, Value a, Value b) { return operate(Op::Select, {condition, a, b}); }
// Truncates. On lanes, NaN and what lies beyond 2^31 give 2^31; the host wraps instead.
inline Value to_int(Value a) { return operate(Op::ToInt, {a}); }
inline Value to_float(Value a) { return operate(Op::ToFloat, {a}); }  // from signed
inline Value bits(Value a) { return operate(Op::Bits, {a}); }
inline Value from_bits(Value a) { return operate(Op::FromBits, {a}); }
inline Value read(Value index) { return operate(Op::Read, {index}); }
inline Value sin_turns(Value a) { return operate(Op::Sin, {a}); }
inline Value cos_turns(Value a) { return operate(Op::Cos, {a}); }
inline Value exp2(Value a) { return operate(Op::Exp2, {a}); }
inline Value log2(Value a) { return operate(Op::Log2, {a}); }
inline Value pow(Value a, Value b) { return operate(Op::Pow, {a, b}); }
inline Value atan2(Value y, Value x) { return operate(Op::Atan2, {y, x}); }

inline Value clamp(Value x, Value low, Value high) { return min(high, max(low, x)); }
inline Value saturate(Value x) { return clamp(x, 0.0, 1.0); }
inline Value lerp(Value a, Value b, Value t) { return fma(b - a, t, a); }
inline Value cubic_fade(Value t) { return t * t * fma(t, -2.0, 3.0); }
inline Value quintic_fade(Value t) { return t * t * t * fma(fma(t, 6.0, -15.0), t, 10.0); }
inline Value smoothstep(Value low, Value high, Value x) { return cubic_fade(saturate((x - low) / (high - low))); }
// Like clamp, but NaN becomes `low`: safe to turn into an index.
inline Value confine(Value x, Value low, Value high) { return min(max(x, low), high); }

// Coefficients from the highest power down.
Value polynomial(Value x, std::initializer_list<double> coefficients);
Value dot(const Values& a, const Values& b);
Value length(const Values& v);
Values scaled(const Values& v, Value factor);
Values add_scaled(const Values& v, Value factor, const Values& base);
Values normalized(const Values& v);  // the zero vector stays zero
Values cross(const Values& a, const Values& b);
// About x, then y, then z, each by the right-hand rule.
Values rotated(Values v, const Values& turns);

}  // namespace nb
