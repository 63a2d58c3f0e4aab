// How a lattice noise is blended between the corners of a cell.
#pragma once

#include "noise/family.h"

namespace nb {

// The weight of the upper corner at fraction t.
Value faded(Fade fade, Value t);

// Blends the corners' planes along every axis but the `kept` ones, where it takes the lower corner. Returns the height
// there, and then the slope along each kept axis. All lack the factor Corner::scale.
Values blend_corners(const Site& site, const std::vector<size_t>& kept);

}  // namespace nb
