#include "noise/variant_name.h"

#include "noise/slots.h"

namespace nb {

std::string variant_name(const NoiseSpec& spec, bool with_slopes) {
  std::string name = spec.family + std::to_string(spec.dims);
  const auto add = [&](auto choice, std::initializer_list<const char*> words) {
    name += words.begin()[static_cast<size_t>(choice)];
  };

  // The options, in the order of their enumerations.
  add(spec.fade, {"", "_cubic", "_linear"});
  add(spec.gradients, {"", "_corners", "_sphere"});
  add(spec.hash, {"", "_mod61", "_integer"});
  add(spec.shared().feature, {"", "_f2", "_edge", "_id", "_f3", "_features"});
  add(spec.bond, {"", "_herringbone", "_basket", "_drifting"});
  add(spec.metric, {"", "_manhattan", "_chebyshev"});
  add(spec.alternate && spec.family != "brick", {"", spec.family == "open_simplex" ? "_smooth" : "_directed"});

  // The kind of periods, and the derivatives.
  add(wrap_of(spec.periods), {"", "_periodic", "_slanted"});
  if (wrap_of(spec.periods) == Wrap::Slanted) name += std::to_string(period_count(spec.periods));
  for (size_t axis = 0; axis < 4; ++axis) {
    for (int i = 0; i < spec.orders[axis]; ++i) add(axis, {"_dx", "_dy", "_dz", "_dw"});
  }
  return with_slopes ? name + "_slopes" : name;
}

}  // namespace nb
