// The way to tile anything: near the end of a tile, fade to the start of the same tile.
#pragma once

#include "plan/tile.h"

namespace nb {

// What the roots are one tile earlier along the axis. `replacements` are made as well.
// That tile was never asked for, so a root or logarithm that would be undefined there takes its argument's magnitude.
Ids one_tile_back(Graph& graph, const Ids& roots, const TileAxis& axis, std::map<Id, Id> replacements = {});

// The channels of a map, and the mean of each.
struct FadeCopy {
  Values channels;
  Values means;
};

// Keeps the variance about the means. `progress` runs from 0 to 1 over the tile.
// With `has_opacity`, each copy's last channel weights its others.
Values cross_fade(const FadeCopy& own, const FadeCopy& earlier, Value progress, bool has_opacity);

}  // namespace nb
