#include "noise/family.h"

#include "base/assert.h"

namespace nb {

const Family& family_of(const NoiseSpec& spec) {
  static const std::map<std::string, Family> kFamilies = {
      {"blue_noise", blue_noise_family()},
      {"brick", brick_family()},
      {"bricks", bricks_family()},
      {"cell", cell_family()},
      {"circle", circle_family()},
      {"classic", classic_family()},
      {"cracks", cracks_family()},
      {"gabor", gabor_family()},
      {"hexagons", hexagons_family()},
      {"improved", improved_family()},
      {"open_simplex", open_simplex_family()},
      {"osl", osl_family()},
      {"perm", perm_family()},
      {"scatter", scatter_family()},
      {"simplex", simplex_family()},
      {"value", value_family()},
      {"wavelet", wavelet_family()},
      {"weave", weave_family()},
      {"worley", worley_family()},
  };
  const Family& family = kFamilies.at(spec.family);
  NB_ASSERT((family.corner == nullptr) != (family.evaluate == nullptr));
  NB_ASSERT((family.draw == nullptr) == (family.draw_bits == nullptr));
  return family;
}

}  // namespace nb
