// A scatter, as routines. `whole` defines the result: each sample goes through the cells around it by itself.
// A back end may instead list the items near many samples, run `items` once for each, and `visit` for each pair.
#pragma once

#include "graph/items.h"
#include "graph/routine.h"

namespace nb {

// The slots of those routines. All three number the values from outside the scatter alike.
namespace scatter_slot {
constexpr uint32_t kCell = 0;        // whole: the sample's. items: the item's
constexpr uint32_t kFraction = 3;    // whole: the sample's place in its cell
constexpr uint32_t kItemNumber = 3;  // items: which of the cell's
constexpr uint32_t kOffset = 0;      // visit: the sample's point less the item's centre
constexpr uint32_t kIsInReach = 3;   // visit
constexpr uint32_t kState = 6;       // whole and visit: the loop's variables, and after them the values from outside
}  // namespace scatter_slot

struct ScatterStep {
  Scattering scattering;
  // Gives the variables after the last item.
  RoutinePtr whole{};
  // Gives an item's place in its cell, its id, and then whatever the body works out from the item alone. Of the values
  // from outside, it reads only those that are the same all over a slice.
  RoutinePtr items{};
  // Gives the variables after one item, unchanged where it is out of reach.
  RoutinePtr visit{};
  // Of `visit`: the item's own values take the slots from here.
  uint32_t item_slot = 0;
};

}  // namespace nb
