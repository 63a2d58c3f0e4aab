// What the flat patterns share: bricks, hexagons, weaves and cracks.
//
// A pattern is a noise whose lattice cell is its whole repeat. Tiling gives a noise a whole number of lattice cells, so
// it cannot break a bond. Each pattern finds the Piece that holds the point, and every feature follows from that.
#pragma once

#include "noise/site.h"

namespace nb {

// The largest denominator of a running bond's offset that tiles, and of a herringbone's aspect.
constexpr int kLongestBond = 20;
constexpr uint32_t kDeepestCracks = 12;

// One brick, hexagon, stretch of thread or shard. Its place is measured in steps, which divide the repeat evenly.
struct Piece {
  Values steps;   // in one repeat, along each axis
  Values index;   // whole steps from the corner of the site's repeat; may lie outside it
  Values center;  // in steps from the index. It must have the same bits for every point of the piece
  Values local;   // in the pattern's units, like the edge
  Value edge;
  Values extras{};  // Feature::Vertical and then Feature::Height, if the pattern has them
  Value salt = 0U;  // tells apart pieces that have the same index
};

// A rectangle whose corner and sides are whole steps. Its width is the pattern's unit.
struct Bar {
  Values corner;
  Value length;
  Value width;
  Value is_vertical;
};

// The site's point, in steps.
Values place_in_steps(const Site& site, const Values& steps);
// floor(whole / divisor) and what it leaves, exactly, for whole numbers held in floats.
Value whole_quotient(Value whole, Value divisor);
Value whole_remainder(Value whole, Value divisor);
// The same from every repeat that can reach the index, and after each of the site's periods.
Value hash_of_index(const Site& site, const Values& steps, const Values& index);

// For a rectangle one unit wide, with x along it.
Value rectangle_edge(const Values& local, Value length);
Piece piece_of_bar(const Site& site, const Values& steps, const Bar& bar);

// A point that lies `whole` lattice cells and then `rest` from the corner of the site's cell, without its periods.
Value unwrapped(const Site& site, size_t axis, Value whole, Value rest);
// What a routine of several features returns: Site::partials of each, in the order of feature_number.
Values partials_of_each(const Site& site, const Values& features);
Values pattern_features(const Site& site, const Piece& piece);
// Which of its routine's features the spec names. For any routine of one feature, that is 0.
size_t feature_number(const NoiseSpec& spec);

}  // namespace nb
