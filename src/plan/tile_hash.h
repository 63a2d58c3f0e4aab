// Makes random() repeat. It hashes the bits of a value, so no nudge can help it. But a value that moves only in whole
// steps, as floor(p * 8) does, can be taken back by whole tiles exactly, and the hash then sees the first tile only.
#pragma once

#include "plan/motion.h"

namespace nb {

// `hash` is an Int whose Bits nodes were added without being followed. Returns it with their arguments wrapped, or as
// it is if none of them moves. Fails when one moves smoothly, or when wrapping would fill the tile with copies.
Id wrap_hash(Graph& graph, Motions& motions, Id hash);

}  // namespace nb
