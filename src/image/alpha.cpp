#include "image/alpha.h"

#include <algorithm>

namespace nb {

FloatImage weighted_by_alpha(const FloatImage& image) {
  const size_t alpha = image.channels - 1;
  FloatImage weighted{image.size, image.channels + 1};
  weighted.values.resize(count_of(image.size) * weighted.channels);
  for (size_t sample = 0; sample < count_of(image.size); ++sample) {
    const float* const from = &image.values[sample * image.channels];
    float* const to = &weighted.values[sample * weighted.channels];
    const float weight = alpha_weight(from[alpha]);
    for (size_t channel = 0; channel < alpha; ++channel) to[channel] = from[channel] * weight;
    to[alpha] = from[alpha];
    to[alpha + 1] = weight;
  }
  return weighted;
}

FloatImage unweighted(const FloatImage& image) {
  const size_t alpha = image.channels - 2;
  FloatImage plain{image.size, image.channels - 1};
  plain.values.resize(count_of(image.size) * plain.channels);
  for (size_t sample = 0; sample < count_of(image.size); ++sample) {
    const float* const from = &image.values[sample * image.channels];
    float* const to = &plain.values[sample * plain.channels];
    for (size_t channel = 0; channel < alpha; ++channel) to[channel] = from[channel] / from[alpha + 1];
    to[alpha] = from[alpha];
  }
  return plain;
}

}  // namespace nb
