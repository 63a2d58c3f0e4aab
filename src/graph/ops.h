// The operation table: all that a back end has to implement.
#pragma once

#include <cstdint>

namespace nb {

enum class Type : uint8_t { Float, Int, Bool };  // Int is 32 bits and wraps

enum class Op : uint8_t {
  // Lane operations.
  Add,
  Sub,
  Mul,
  Div,
  Fma,
  Neg,
  Abs,
  Sqrt,
  Floor,
  Min,
  Max,
  Less,
  LessEqual,
  Equal,
  IntLess,
  IntEqual,
  Both,
  Either,
  Not,
  Select,
  IntAdd,
  IntSub,
  IntMul,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  ToInt,
  ToFloat,
  Bits,
  FromBits,
  Pick,  // (pattern, index below 16): -2, 0 or 2, from two bits of the pattern
  Read,  // a word of the look-up pool
  // Elementary functions, each defined by a routine of lane operations. Angles are in turns.
  Sin,
  Cos,
  Exp2,
  Log2,
  Pow,
  Atan2,
  // Structure.
  Constant,
  Input,
  Call,
  Result,
  Round,  // this and the next two are explained in loop.h
  Carried,
  Loop,
  FieldRead,     // the float at an index of an input field, read where it lies
  FilterSample,  // a filter's result at this very sample
  FilterProbe,   // (three cells, three fractions): the same anywhere, blended between its samples
  // Gone once a graph is planned.
  Fract,
  Mod,
  Noise,
  Items,  // see items.h
  Derivative,
  Lookup,
  Filtered,  // see filter_spec.h
  Texel,     // (column, row) of an input field; an exported shader keeps it
};

// The arity of an operation whose routine, spec or state decides how many arguments it has.
constexpr uint8_t kAnyArity = UINT8_MAX;

// Select and the structural operations also take and give other types than their rows say.
struct OpInfo {
  const char* name;
  uint8_t arity;
  Type operand;
  Type result;
  // How C-like languages spell it, with $0, $1 and $2 for the operands. Names starting nb_ are set per language.
  const char* spelling;
};

constexpr bool is_lane_op(Op op) { return op <= Op::Read; }
constexpr bool is_elementary(Op op) { return op >= Op::Sin && op <= Op::Atan2; }

const OpInfo& op_info(Op op);

}  // namespace nb
