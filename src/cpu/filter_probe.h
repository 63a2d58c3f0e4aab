// Reads a filter at any places. Neighbouring samples mostly read neighbouring places, so a block fetches the box around
// its places in one go. Where that box is too large, the block is halved, down to single samples.
#pragma once

#include "cpu/machine.h"

namespace nb {

// The work of a FilterProbe node. What lies out of the filters' reach gives NaN.
Action filter_probe(Machine& machine, uint32_t filter);

}  // namespace nb
