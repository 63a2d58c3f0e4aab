// What the place of an option among several -o means.
#pragma once

#include "preset/json.h"

namespace nb {

// One use of an option on the command line.
struct OptionUse {
  std::string name;
  Json value;
};

// Gives each output in `values` the --map that stands before it, when there are several. Refuses any other option that
// seems meant to differ between outputs. `uses` is in the order written.
void heed_output_order(const std::vector<OptionUse>& uses, Json& values);

}  // namespace nb
