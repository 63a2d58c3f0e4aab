// Finds sampling that cannot give what the user had in mind.
#pragma once

#include "material/material.h"

namespace nb {

// Where a far origin or a late time leaves numbers too coarse to tell neighbouring samples apart.
std::optional<Message> precision_warning(const Texture& texture);
// For a map whose samples all came out the same.
Message constant_warning(const Texture& texture, const Map& map, bool quantised);

}  // namespace nb
