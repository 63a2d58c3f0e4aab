#include "codegen/language.h"

#include <cmath>

#include "base/text.h"
#include "graph/evaluate.h"

namespace nb {

std::string type_name(Language language, Type type) {
  if (language == Language::Highway) return type == Type::Float ? "Floats" : type == Type::Int ? "Ints" : "Bools";
  return type == Type::Float ? "float" : type == Type::Int ? "uint" : "bool";
}

std::string literal_text(Language language, double value, Type type) {
  const std::string word = std::to_string(lane_bits(value, type)) + "u";
  if (language == Language::Highway) return "splat<" + type_name(language, type) + ">(" + word + ")";
  if (type != Type::Float) return type == Type::Int ? word : value != 0 ? "true" : "false";
  const auto single = static_cast<float>(value);
  if (!std::isnormal(single) && single != 0) return "nb_from_bits(" + word + ")";
  std::string text = float_text(single);
  if (text.find_first_of(".e") == std::string::npos) text += ".0";
  if (language == Language::OpenCl) text += "f";
  return std::signbit(single) ? "(" + text + ")" : text;
}

std::string prelude(Language language) {
  if (language == Language::Glsl) {
    return "#define nb_fma(a, b, c) ((a) * (b) + (c))\n#define nb_abs abs\n#define nb_to_int(a) uint(int(a))\n"
           "#define nb_to_float(a) float(int(a))\n#define nb_bits floatBitsToUint\n#define nb_from_bits "
           "uintBitsToFloat\n";
  }
  return "#pragma OPENCL FP_CONTRACT OFF\n#define nb_fma fma\n#define nb_abs fabs\n#define nb_to_int(a) "
         "(fabs(a) < 2147483648.0f ? as_uint(convert_int(a)) : 0x80000000u)\n"
         "#define nb_to_float(a) convert_float(as_int(a))\n#define nb_bits as_uint\n#define nb_from_bits as_float\n"
         "#define nb_read(i) nb_pool[i]\n";
}

}  // namespace nb
