// What a settled option remembers of how it was given.
#pragma once

#include "base/error.h"

namespace nb {

// Where an option was written, and whether it must have an effect. One from a preset or from a manifest's defaults need
// not.
struct Demand {
  Place place{};
  bool is_binding = false;

  // For an option that turns out to have no effect.
  void refuse(const std::string& reason) const {
    if (is_binding) fail(place, "this option would have no effect: " + reason);
  }
};

// An option's value, for a stage that alone can tell whether it applies.
template <class T>
struct Chosen {
  T value{};
  Demand demand{};
};

}  // namespace nb
