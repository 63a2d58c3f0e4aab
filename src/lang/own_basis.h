// A preset's own function, as the basis of a fractal.
#pragma once

#include "lang/basis.h"

namespace nb {

// The function is the call's option "basis". The result must not outlive the call.
Basis make_own_basis(const Call& call, size_t dims);

}  // namespace nb
