// How each language spells types and numbers.
#pragma once

#include <string>

#include "graph/ops.h"

namespace nb {

enum class Language : uint8_t { Highway, OpenCl, Glsl };

std::string type_name(Language language, Type type);
std::string literal_text(Language language, double value, Type type);
// The definitions that printed OpenCL C or GLSL relies on. GLSL that reads the pool must also define nb_read.
std::string prelude(Language language);

}  // namespace nb
