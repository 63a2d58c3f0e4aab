#include "noise/routines.h"

#include "noise/corner_blend.h"
#include "noise/variant_name.h"

namespace nb {

Values noise_values(Graph& graph, const NoiseSpec& spec, bool with_slopes, std::optional<Value> word) {
  std::vector<Orders> wanted = {spec.orders};
  for (size_t axis = 0; with_slopes && axis < spec.dims; ++axis) wanted.emplace_back()[axis] = 1;
  const Site site(graph, spec, wanted, word);
  if (family_of(spec).corner == nullptr) return family_of(spec).evaluate(site);
  return site.partials(blend_corners(site, {})[0] * lattice_scale(spec));
}

RoutinePtr noise_routine(const NoiseSpec& spec, bool with_slopes) {
  return shared_routine(variant_name(spec, with_slopes),
                        [&](Graph& graph) { return noise_values(graph, spec, with_slopes, {}); });
}

RoutinePtr split_routine() {
  return shared_routine("split", [](Graph& graph) -> Values {
    const Value a = make_input(graph, 0);
    const Value b = make_input(graph, 1);
    const Value x = fma(a, b, make_input(graph, 2));
    return {to_int(floor(x)), x - floor(x)};
  });
}

RoutinePtr feature_point_routine(const NoiseSpec& spec) {
  return shared_routine(variant_name(spec) + "_point", [&](Graph& graph) {
    const Site site(graph, spec, {});
    return feature_point(site, site.own_cell());
  });
}

}  // namespace nb
