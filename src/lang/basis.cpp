#include "lang/basis.h"

#include <cmath>
#include <mutex>

#include "base/hash.h"
#include "noise/family.h"
#include "plan/lower.h"

namespace nb {
namespace {

// In turns for each unit of the slow look-up. docs/noise.md gives the reason.
constexpr double kBrickPhase = 1.5;

// The noise at random points, worked out on the host.
Column sample_at_random(const Basis& basis) {
  const auto graph = std::make_shared<Graph>();
  Values point;
  std::vector<Column> columns;
  Random random(1);
  for (uint32_t axis = 0; axis < basis.spec.dims; ++axis) {
    point.push_back(make_input(*graph, axis));
    for (double& coordinate : columns.emplace_back(kMomentSamples)) coordinate = random.unit() * 256;
  }
  const Lowered lowered = lower(*graph, {basis.at(*graph, point).id()}, {}, Lowering::General);
  return evaluate(*make_routine("moments", graph, lowered.channels), columns, kMomentSamples, lowered.pool)[0];
}

}  // namespace

Values Basis::to_lattice(const Values& point) const {
  return skewed ? nb::skewed(point) : scaled(point, cells_per_unit);
}

Value Basis::at(Graph& graph, const Values& lattice_point) const {
  if (own) return own(lattice_point, spec.seed);
  const auto node = [&](const NoiseSpec& which, const Values& point) {
    return make_node(graph, Op::Noise, Type::Float, graph.intern(which), point);
  };
  if (!is_whole_brick) return node(spec, lattice_point);

  // The real part of the complex volume, turned by a coarser reading of itself.
  NoiseSpec imaginary = spec;
  imaginary.alternate = true;
  const Value phase = node(spec, scaled(lattice_point, 1.0 / 9)) * kBrickPhase;
  return node(spec, lattice_point) * cos_turns(phase) - node(imaginary, lattice_point) * sin_turns(phase);
}

Basis make_basis(const Call& call, const Function& function, size_t dims) {
  const NoiseTraits traits = function.noise.value_or(NoiseTraits{});
  Basis basis{{.dims = dims, .seed = call.seed()}};
  basis.is_signed = traits.range[0] < 0;
  traits.describe(call, basis);
  if (call.given("period")) {
    const std::vector<double> periods = call.numbers("period", dims, true);
    for (size_t axis = 0; axis < dims; ++axis) basis.spec.periods[axis][axis] = static_cast<int32_t>(periods[axis]);
  }
  return basis;
}

BasisMoments moments_of(Basis basis) {
  if (basis.own) return basis.own_moments;
  static std::mutex mutex;
  static std::map<std::pair<NoiseSpec, bool>, BasisMoments> known;
  basis.spec.seed = 1;
  basis.spec.periods = {};
  const std::lock_guard lock(mutex);
  const std::pair key(basis.spec, basis.is_whole_brick);
  if (!known.contains(key)) known[key] = moments_among(sample_at_random(basis));
  return known[key];
}

}  // namespace nb
