#include "filter/blur.h"

#include <cmath>
#include <numbers>

#include "filter/separable.h"
#include "filter/stencil.h"
#include "graph/value.h"

namespace nb {
namespace {

// In samples of the coarsest lattice.
constexpr double kCoarseDeviation = 2;
// A lattice that is less coarse than this costs more than it saves.
constexpr double kLeastRatio = 2.25;
// Each step of a larger one needs few rows of the step before.
constexpr double kLargestStep = 8;
// In deviations. A second derivative magnifies the cut.
constexpr double kBlurReach = 3.5;
constexpr double kCurvatureReach = 5;

// The project's own functions give the same bits on every machine.
double known(Value value) { return value.constant().value_or(0); }

// In the units of p, squared.
struct Covariance {
  Point along{};
  double across = 0;  // of x with y

  Covariance(Point deviations, double turns) {
    const double cosine = known(cos_turns(turns));
    const double sine = known(sin_turns(turns));
    for (double& deviation : deviations) deviation *= deviation;
    along = deviations;
    if (turns == 0) return;
    along[0] = cosine * cosine * deviations[0] + sine * sine * deviations[1];
    along[1] = sine * sine * deviations[0] + cosine * cosine * deviations[1];
    const double mixed = cosine * sine * (deviations[0] - deviations[1]);
    if (std::abs(mixed) > 1e-9 * (along[0] + along[1])) across = mixed;
  }

  void take_resampling(const Lattice& fine, const Lattice& coarse) {
    for (size_t axis = 0; axis < 3; ++axis) {
      if (coarse.spacing[axis] != fine.spacing[axis]) along[axis] -= coarse.spacing[axis] * coarse.spacing[axis] / 3;
    }
  }
};

// None for a variance too small to matter, which is in samples.
std::vector<float> gaussian_weights(double variance, double reach) {
  if (!(variance > 0.01)) return {};
  const auto radius = static_cast<size_t>(std::ceil(reach * std::sqrt(variance)));

  // exp(-k² / 2v), by a recurrence on its ratios.
  const double base = known(exp2(Value(-std::numbers::log2e / (2 * variance))));
  std::vector<double> half = {1};
  double total = 1;
  for (double ratio = base; half.size() <= radius; ratio *= base * base)
    total += 2 * half.emplace_back(half.back() * ratio);

  std::vector<float> weights(2 * radius + 1);
  for (size_t k = 0; k <= radius; ++k) weights[radius - k] = weights[radius + k] = static_cast<float>(half[k] / total);
  return weights;
}

// Lagrange's weight of the sample at `node`, among those from -2 to 3, for a place from 0 to 1.
double lagrange_weight(int node, double place) {
  double weight = 1;
  for (int other = -2; other <= 3; ++other) weight *= other == node ? 1 : (place - other) / (node - other);
  return weight;
}

// Weights one sample apart along an axis, on a line that moves `slope` samples sideways for each.
Stencil slanted(const std::vector<float>& weights, size_t axis, double slope) {
  Stencil stencil;
  for (size_t k = 0; k < weights.size(); ++k) {
    const auto along = static_cast<int64_t>(k) - static_cast<int64_t>(weights.size() / 2);
    const double sideways = static_cast<double>(along) * slope;
    for (int node = -2; node <= 3; ++node) {
      const int64_t side = static_cast<int64_t>(std::floor(sideways)) + node;
      stencil[axis == 0 ? std::pair(along, side) : std::pair(side, along)] =
          weights[k] * lagrange_weight(node, sideways - std::floor(sideways));
    }
  }
  return stencil;
}

// A turned Gaussian is one along an axis, and then one along a slanted line (Geusebroek, Smeulders and van de Weijer,
// "Fast Anisotropic Gauss Filtering", 2003).
Plane blurred_directly(FieldGraph& graph, Plane input, const Covariance& covariance, double reach) {
  const Point& spacing = input.lattice().spacing;
  Point variances{};
  for (size_t axis = 0; axis < input.lattice().dims(); ++axis)
    variances[axis] = covariance.along[axis] / (spacing[axis] * spacing[axis]);

  Stencil line;
  if (const double across = covariance.across / (spacing[0] * spacing[1]); across != 0) {
    const size_t longer = variances[0] > variances[1] ? 0 : 1;
    line = slanted(gaussian_weights(variances[longer], reach), longer, across / variances[longer]);
    variances[1 - longer] -= across * across / variances[longer];
    variances[longer] = 0;
  }

  AxisWeights weights;
  for (size_t axis = 0; axis < 3; ++axis) weights[axis] = gaussian_weights(variances[axis], reach);
  const Plane straight = convolved(graph, input, weights);
  return line.empty() ? straight : stencilled(graph, straight, line);
}

// The blur, on the coarsest lattice that can hold it. It lacks what resampling it back will add.
Plane blurred_coarsely(FieldGraph& graph, Plane input, Point deviations, double turns, double reach) {
  if (deviations[0] == deviations[1]) turns = 0;

  // Nothing is left of a tile after a blur as wide as itself.
  const Lattice fine = input.lattice();
  for (size_t axis = 0; axis < 3; ++axis) {
    const bool keeps_axes = turns == 0 || axis == 2;
    if (fine.period[axis] > 0 && keeps_axes)
      deviations[axis] = std::min(deviations[axis], static_cast<double>(fine.period[axis]) * fine.spacing[axis]);
  }
  Covariance covariance(deviations, turns);

  // Go down in steps, as far as the narrowest direction allows.
  while (true) {
    Point ratios = {1, 1, 1};
    for (size_t axis = 0; axis < fine.dims(); ++axis) {
      const double narrowest = covariance.across != 0 && axis < 2
                                   ? std::min(deviations[0], deviations[1])
                                   : std::sqrt(Covariance(deviations, turns).along[axis]);
      const double left = narrowest / kCoarseDeviation / input.lattice().spacing[axis];
      if (left >= kLeastRatio) ratios[axis] = left <= kLargestStep ? left : std::min(kLargestStep, left / 3);
    }
    const Lattice coarse = coarser(input.lattice(), ratios);
    if (coarse.spacing == input.lattice().spacing) break;
    covariance.take_resampling(input.lattice(), coarse);
    input = resampled(graph, input, coarse);
  }

  covariance.take_resampling(fine, input.lattice());
  return blurred_directly(graph, input, covariance, reach);
}

}  // namespace

Plane blurred(FieldGraph& graph, Plane input, const Point& deviations, double turns) {
  return resampled(graph, blurred_coarsely(graph, input, deviations, turns, kBlurReach), input.lattice());
}

// The differences are taken on the coarse lattice, where rounding does not swamp them. They are of the fourth order.
Plane curvature_of(FieldGraph& graph, Plane input, double deviation) {
  const Plane smooth = blurred_coarsely(graph, input, {deviation, deviation, 0}, 0, kCurvatureReach);
  const Point& spacing = smooth.lattice().spacing;
  constexpr std::array<double, 5> kSecondDifference = {1, -16, 30, -16, 1};
  Stencil laplacian;
  for (int64_t step = -2; step <= 2; ++step) {
    const double weight = kSecondDifference.at(static_cast<size_t>(step + 2)) / 12;
    laplacian[{step, 0}] += weight / (spacing[0] * spacing[0]);
    laplacian[{0, step}] += weight / (spacing[1] * spacing[1]);
  }
  return resampled(graph, stencilled(graph, smooth, laplacian), input.lattice());
}

}  // namespace nb
