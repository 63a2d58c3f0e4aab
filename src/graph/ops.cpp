#include "graph/ops.h"

#include <array>
#include <cstddef>

namespace nb {

const OpInfo& op_info(Op op) {
  using enum Type;
  static constexpr std::array<OpInfo, static_cast<size_t>(Op::Texel) + 1> kOps = {{
      {"add", 2, Float, Float, "$0 + $1"},
      {"sub", 2, Float, Float, "$0 - $1"},
      {"mul", 2, Float, Float, "$0 * $1"},
      {"div", 2, Float, Float, "$0 / $1"},
      {"fma", 3, Float, Float, "nb_fma($0, $1, $2)"},
      {"neg", 1, Float, Float, "-$0"},
      {"abs", 1, Float, Float, "nb_abs($0)"},
      {"sqrt", 1, Float, Float, "sqrt($0)"},
      {"floor", 1, Float, Float, "floor($0)"},
      {"min", 2, Float, Float, "$0 < $1 ? $0 : $1"},
      {"max", 2, Float, Float, "$0 > $1 ? $0 : $1"},
      {"less", 2, Float, Bool, "$0 < $1"},
      {"less_equal", 2, Float, Bool, "$0 <= $1"},
      {"equal", 2, Float, Bool, "$0 == $1"},
      {"int_less", 2, Int, Bool, "$0 < $1"},
      {"int_equal", 2, Int, Bool, "$0 == $1"},
      {"both", 2, Bool, Bool, "$0 && $1"},
      {"either", 2, Bool, Bool, "$0 || $1"},
      {"opposite", 1, Bool, Bool, "!$0"},
      {"select", 3, Float, Float, "$0 ? $1 : $2"},
      {"int_add", 2, Int, Int, "$0 + $1"},
      {"int_sub", 2, Int, Int, "$0 - $1"},
      {"int_mul", 2, Int, Int, "$0 * $1"},
      {"bit_and", 2, Int, Int, "$0 & $1"},
      {"bit_or", 2, Int, Int, "$0 | $1"},
      {"bit_xor", 2, Int, Int, "$0 ^ $1"},
      {"shift_left", 2, Int, Int, "$0 << $1"},
      {"shift_right", 2, Int, Int, "$0 >> $1"},
      {"to_int", 1, Float, Int, "nb_to_int($0)"},
      {"to_float", 1, Int, Float, "nb_to_float($0)"},
      {"bits", 1, Float, Int, "nb_bits($0)"},
      {"from_bits", 1, Int, Float, "nb_from_bits($0)"},
      {"pick", 2, Int, Float, "nb_from_bits(($0 << ($1 * 2u)) & 0xC0000000u)"},
      {"read", 1, Int, Int, "nb_read($0)"},
      {"sin_turns", 1, Float, Float, ""},
      {"cos_turns", 1, Float, Float, ""},
      {"exp2", 1, Float, Float, ""},
      {"log2", 1, Float, Float, ""},
      {"pow", 2, Float, Float, ""},
      {"atan2", 2, Float, Float, ""},
      {"constant", 0, Float, Float, ""},
      {"input", 0, Float, Float, ""},
      {"call", kAnyArity, Float, Float, ""},
      {"result", 1, Float, Float, ""},
      {"round", 0, Int, Int, ""},
      {"carried", 2, Float, Float, ""},
      {"loop", kAnyArity, Float, Float, ""},
      {"field_read", 1, Int, Float, ""},
      {"filter_sample", 0, Float, Float, ""},
      {"filter_probe", 6, Float, Float, ""},
      {"fract", 1, Float, Float, ""},
      {"mod", 2, Float, Float, ""},
      {"noise", kAnyArity, Float, Float, ""},
      {"items", kAnyArity, Float, Float, ""},
      {"derivative", 1, Float, Float, ""},
      {"lookup", 2, Float, Float, ""},
      {"filtered", 3, Float, Float, ""},
      {"texel", 2, Int, Float, ""},
  }};
  return kOps.at(static_cast<size_t>(op));
}

}  // namespace nb
