// A blur whose deviation varies from sample to sample. It is blended from a stack of even blurs, each with about twice
// the variance of the one before, so it costs a dozen or so of those.
#pragma once

#include "lang/filtered.h"

namespace nb {

// Along each axis whose share in `axes` is 1, after the axes are turned. The deviation is kept from 0 to `limit`.
struct VaryingBlur {
  Value deviation;
  double limit = 0;
  Point axes{};
  double turns = 0;
};

Values blurred_unevenly(Graph& graph, const FlatImage& image, const VaryingBlur& blur, const Values& values);

}  // namespace nb
