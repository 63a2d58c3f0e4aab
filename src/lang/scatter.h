// The language's scatter: a loop over the items in reach of a point.
#pragma once

#include "lang/call.h"

namespace nb {

// In the order of the option's words.
enum class Combine : uint8_t { Greatest, Least, Sum, Over };

Term scatter_items(const Call& call);

}  // namespace nb
