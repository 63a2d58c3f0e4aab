// Spells out a look-up in an image, or in its slopes, as reads of single texels.
#pragma once

#include "graph/value.h"

namespace nb {

// Takes the source and the operands of a Texel node.
using TexelReader = std::function<Value(TexelSource, const Values&)>;

Value look_up(const LookupSpec& spec, const Values& place, const TexelReader& read_texel);

}  // namespace nb
