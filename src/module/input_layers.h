// Which channels of an input file make up the image that is wanted.
#pragma once

#include <OpenImageIO/imageio.h>

#include "image/module.h"

namespace nb {

struct InputLayer {
  std::string name{};
  int page = 0;
  std::vector<int> channels{};  // at most four, with alpha last
  bool has_alpha = false;
  bool is_luminance_chroma = false;  // its channels are Y, RY and BY
};

// Leaves the input at the layer's page.
InputLayer choose_layer(OIIO::ImageInput& input, const ReadRequest& request);
// Some codecs cannot go back, so ask only after reading.
bool has_second_page(OIIO::ImageInput& input);

}  // namespace nb
