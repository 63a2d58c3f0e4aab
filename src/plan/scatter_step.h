// A scatter, as routines. `whole` defines the result: each sample goes through the cells around it by itself.
// A back end may instead list the items near many samples, run `items` once for each, and `visit` for each pair.
#pragma once

#include "graph/items.h"
#include "graph/routine.h"

namespace nb {

// The slots of those routines. All three number the values from outside the scatter alike.
namespace scatter_slot {
constexpr uint32_t kCell = 0;  // whole: the sample's. items: the item's. visit: the sample's, as a float (see below)
constexpr uint32_t kFraction = 3;    // whole and visit: the sample's place in its cell
constexpr uint32_t kItemNumber = 3;  // items: which of the cell's
constexpr uint32_t kState = 6;       // whole and visit: the loop's variables, and after them the values from outside
}  // namespace scatter_slot

struct ScatterStep {
  Scattering scattering;
  // Gives the variables after the last item.
  RoutinePtr whole{};
  // Gives an item's place in its cell, its id, and then whatever the body works out from the item alone. Of the values
  // from outside, it reads only those that are the same all over a slice.
  RoutinePtr items{};
  // Gives the variables after one item, unchanged where it is out of reach. The sample's cell and the item's centre are
  // counted from any one cell, less than 256 cells from either.
  RoutinePtr visit{};
  // Of `visit`: the centre takes three slots from here, and the item's own values follow.
  uint32_t centre_slot = 0;
};

}  // namespace nb
