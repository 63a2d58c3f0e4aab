// The counted loops of the language. Each is written out while that is short, since every round then gets the fastest
// kernels. A longer one becomes a Loop node, unless its body needs to know the round before rendering.
#pragma once

#include "lang/call.h"

namespace nb {

Term sum_loop(const Call& call);
Term least_loop(const Call& call);
Term greatest_loop(const Call& call);
Term iterate_loop(const Call& call);

// The product of `rounds` and the counts of the loops around the call. Refuses one that is past the limit.
uint64_t nested_rounds(const Call& call, uint64_t rounds);

}  // namespace nb
