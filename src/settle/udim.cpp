#include "settle/udim.h"

#include <algorithm>

#include "output/pattern.h"

namespace nb {

bool wants_udim(const Request& request) {
  if (request.mesh.empty() || request.view != View::None) return false;
  return std::ranges::any_of(request.outputs, [](const Output& output) { return Pattern(output.file).uses("udim"); });
}

}  // namespace nb
