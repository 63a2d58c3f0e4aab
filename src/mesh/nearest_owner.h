// An exact Euclidean feature transform, along the columns and then the rows.
// Meijster, Roerdink and Hesselink, "A general algorithm for computing distance transforms in linear time", 2000.
#pragma once

#include "mesh/footprint.h"

namespace nb {

// Each sample without an owner takes that of the nearest sample that has one.
void spread_owners(const Owners& owners, int threads);

}  // namespace nb
