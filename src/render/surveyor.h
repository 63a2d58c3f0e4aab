// Takes a texture's surveys.
#pragma once

#include "render/texture.h"

namespace nb {

class Surveyor {
 public:
  explicit Surveyor(const Texture& texture);

  // The Measured leaves at that time.
  std::vector<double> operator()(double time);

 private:
  std::vector<double> first_results(size_t survey_count, double time);
  std::vector<double> take(size_t survey, const std::vector<double>& times);

  const Texture& texture_;
  Geometry lattice_;
  std::vector<Plan> plans_;
  std::map<std::pair<size_t, double>, std::vector<double>> results_;  // by survey and time
};

}  // namespace nb
