// What a material's filters mean for the stages after compiling.
#pragma once

#include "material/material.h"

namespace nb {

// Fails, naming the map and the filter, if any map reads one.
void refuse_filters(const MapGraph& maps, const std::string& reason, const std::string& hint);
// Fails if any cannot work on the flat image.
void check_filters(const MapGraph& maps);

// A filter's sources, as functions of a sample's number on the lattice, which has no sub-samples.
Ids placed_on_lattice(const MapGraph& maps, const Ids& sources);

}  // namespace nb
