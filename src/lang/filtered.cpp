#include "lang/filtered.h"

#include "graph/leaves.h"

namespace nb {
namespace {

// In an image, every depth is the same.
Values lattice_coordinates(Graph& graph, const FlatImage& image) {
  const Lattice& lattice = image.lattice;
  Values coordinates(3);
  for (size_t axis = 0; axis < lattice.dims(); ++axis) {
    const Value along = dot(leaves(graph, Leaf::Position), {image.axes[axis].begin(), image.axes[axis].end()});
    coordinates[axis] = (along - lattice.start[axis]) * (1 / lattice.spacing[axis]);
  }
  return coordinates;
}

bool keeps_constants(FilterKind kind) {
  using enum FilterKind;
  return kind == Raster || kind == Blur || kind == Smear || kind == Grow || kind == Shrink;
}

}  // namespace

Values filtered(Graph& graph, const FlatImage& image, FilterSpec spec, const Values& values) {
  const auto needs_work = [&](Value value) { return !value.constant() || !keeps_constants(spec.kind); };
  for (const Value& value : values) {
    if (needs_work(value)) spec.values.push_back(value.id_in(graph));
  }

  // A counted loop takes this error as the sign that it must be written out.
  if (std::ranges::any_of(spec.sources(), [&](Id id) { return graph.is_in_loop(id); })) {
    fail(graph.current_place(), spec.name() + " works on a whole image, which cannot depend on one item of a scatter",
         "filter the scatter's result, or filter something outside it and read that with at()");
  }

  const Values point = lattice_coordinates(graph, image);
  spec.own_point = ids_in(graph, point);
  spec.periods = image.lattice.period;
  Values results = values;
  for (Value& result : results) {
    if (!needs_work(result)) continue;
    result = make_node(graph, Op::Filtered, Type::Float, graph.intern(spec), point);
    ++spec.channel;
  }
  return results;
}

}  // namespace nb
