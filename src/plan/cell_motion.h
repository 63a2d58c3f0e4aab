// What tiling must know about cells: a centre moves with the tile, and a bond may never close.
#pragma once

#include "plan/motion.h"

namespace nb {

// Fails if the pattern cannot repeat after those shifts.
void require_closing_bond(const NoiseSpec& spec, const LatticeShifts& shifts, const Place& place);

// Adds a Noise node that gives a component of a cell's centre. It moves by the lattice's shifts. Like a floor it
// carries its own nudges, so what is made from it stays the same all over a cell; but it has no rows whose offset could
// change.
Id add_center(Graph& graph, Motions& motions, Node node, const LatticeShifts& shifts);
// Only centres carry a shift out of a noise.
inline bool is_center(const Graph& graph, Id carrier) { return graph[carrier].op == Op::Noise; }

}  // namespace nb
