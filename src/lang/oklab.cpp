#include "lang/oklab.h"

#include <array>

namespace nb {
namespace {

Values transformed(const std::array<Values, 3>& matrix, Values color) {
  const Values rgb(color.begin(), color.begin() + 3);
  for (size_t row = 0; row < 3; ++row) color[row] = dot(rgb, matrix[row]);
  return color;
}

}  // namespace

Values to_oklab(Values color) {
  color = transformed({Values{0.4122214708, 0.5363325363, 0.0514459929},
                       {0.2119034982, 0.6806995451, 0.1073969566},
                       {0.0883024619, 0.2817188376, 0.6299787005}},
                      color);
  for (size_t k = 0; k < 3; ++k) color[k] = pow(max(0.0, color[k]), 1.0 / 3);
  return transformed({Values{0.2104542553, 0.7936177850, -0.0040720468},
                      {1.9779984951, -2.4285922050, 0.4505937099},
                      {0.0259040371, 0.7827717662, -0.8086757660}},
                     color);
}

Values from_oklab(Values color) {
  color = transformed({Values{1.0, 0.3963377774, 0.2158037573},
                       {1.0, -0.1055613458, -0.0638541728},
                       {1.0, -0.0894841775, -1.2914855480}},
                      color);
  for (size_t k = 0; k < 3; ++k) color[k] = color[k] * color[k] * color[k];
  color = transformed({Values{4.0767416621, -3.3077115913, 0.2309699292},
                       {-1.2684380046, 2.6097574011, -0.3413193965},
                       {-0.0041960863, -0.7034186147, 1.7076147010}},
                      color);
  for (size_t k = 0; k < 3; ++k) color[k] = max(0.0, color[k]);
  return color;
}

}  // namespace nb
