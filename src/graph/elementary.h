// Sine, exponential, logarithm and arctangent from lane operations, so that no C library reaches a sample.
// docs/language.md states their errors.
#pragma once

#include "graph/routine.h"

namespace nb {

RoutinePtr elementary_routine(Op op);
// The same for the host, whose powers and logarithms must reach beyond the range of float32.
RoutinePtr elementary_routine_in_double(Op op);

inline Value exp(Value x) { return exp2(x * std::numbers::log2e); }
inline Value log(Value x) { return log2(x) * std::numbers::ln2; }

// The sRGB transfer curve (IEC 61966-2-1). Encoding holds from 0 to 1 only.
Value srgb_from_linear(Value linear);
Value linear_from_srgb(Value encoded);

// For set-up arithmetic on the host.
double host_log2(double x);

}  // namespace nb
