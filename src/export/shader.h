// Prints a material as GLSL or OpenCL C source.
//
//     MaterialSpec -> maps at a point, with parameters left open -> lowered -> a function for each map
#pragma once

#include "codegen/printer.h"
#include "material/material.h"

namespace nb {

struct Shader {
  std::string source;
  Words functions;
  Words arguments;  // the parameters that stay open, in order
  std::vector<Message> warnings;
  std::string table{};  // little-endian words, when they are kept apart
};

// With `table_apart`, GLSL reads its look-up table from a texture.
Shader export_shader(MaterialSpec spec, const SamplingSpec& sampling, Language language, bool table_apart);

}  // namespace nb
