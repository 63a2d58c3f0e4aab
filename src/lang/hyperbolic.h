// The hyperbolic functions and their inverses. They and their slopes keep their relative accuracy near 0.
#pragma once

#include "graph/value.h"

namespace nb {

Value sinh(Value x);
Value cosh(Value x);
Value tanh(Value x);
Value asinh(Value x);
Value acosh(Value x);
Value atanh(Value x);

}  // namespace nb
