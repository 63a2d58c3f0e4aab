// Ottosson's Oklab (2020), a colour space in which even steps look even.
#pragma once

#include "graph/value.h"

namespace nb {

// From and to linear sRGB. An alpha passes through.
Values to_oklab(Values color);
Values from_oklab(Values color);

}  // namespace nb
