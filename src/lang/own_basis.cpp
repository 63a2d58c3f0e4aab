#include "lang/own_basis.h"

#include "base/hash.h"
#include "base/scoped_value.h"
#include "graph/facing.h"
#include "graph/filter_sources.h"
#include "graph/leaves.h"
#include "lang/move_point.h"
#include "plan/lower.h"

namespace nb {
namespace {

// A mean within this many deviations of 0 is 0, as far as so few samples can tell.
constexpr double kUnseenMean = 0.1;

Value own_value(const Call& call, const Values& point, uint64_t seed) {
  const ScopedValue seeded(call.context().seed, seed);
  const Term value = call.context().apply(call.word("basis"), {{point}});
  if (value.size() != 1) fail(call.place_of("basis"), "a basis must give a float, not a " + value.type_name());
  return value.parts[0];
}

// The function at random points and times, worked out on the host.
Column sample_own_basis(const Call& call, size_t dims) {
  Graph& graph = call.graph();
  Values point = leaves(graph, Leaf::Position);
  point.push_back(leaf(graph, Leaf::Time));
  point.resize(dims);

  // There is no image yet, and so no slope along it.
  const Ids sloped = with_own_slopes(graph, {own_value(call, point, 1).id_in(graph)});
  if (const std::vector<uint32_t> filters = filters_behind(graph, sloped); !filters.empty())
    fail(graph.place_of_filter(filters[0]),
         "a fractal's basis cannot use a filter, which has no value before rendering", "add the octaves up with sum()");
  const Ids placed = graph.rewrite(sloped, [&](Id /*original*/, Node node) {
    return node.op == Op::Derivative ? graph.constant(0) : graph.add(std::move(node));
  });
  InputFields fields;
  for (const UsedImage& used : call.context().images) fields.push_back({used.name, used.pixels});
  const Origin outer = graph.current;
  const Lowered lowered = lower(graph, placed, fields, Lowering::General);
  graph.current = outer;
  const RoutinePtr routine = make_routine("moments", borrowed(graph), lowered.channels);

  std::vector<Column> columns;
  Random random(1);
  for (const Id input : routine->inputs) {
    if (is_facing_leaf(graph[input]))
      fail(call.place_of("basis"), "a fractal's basis is a function of its point, and cannot use facing");
    if (graph[input].slot() >= slot_of(Leaf::Parameter))
      fail(call.place_of("basis"), "the parameters of a basis must be known before rendering");
    for (double& coordinate : columns.emplace_back(kMomentSamples)) coordinate = random.unit() * 256;
  }
  return evaluate(*routine, columns, kMomentSamples, lowered.pool, values_of(fields))[0];
}

}  // namespace

Basis make_own_basis(const Call& call, size_t dims) {
  // Without a seed of its own, a textbook sum has just the noises that a call of the function would have.
  Context& context = call.context();
  Basis basis{{.dims = dims, .seed = call.number("seed") != 0 ? call.seed() : context.seed}};
  basis.own = [&call](const Values& point, uint64_t seed) { return own_value(call, point, seed); };

  const std::pair key(call.word("basis"), dims);
  if (!context.own_moments.contains(key)) context.own_moments.emplace(key, moments_among(sample_own_basis(call, dims)));
  basis.own_moments = context.own_moments[key];
  basis.is_signed = std::abs(basis.own_moments.plain.mean) < kUnseenMean * basis.own_moments.plain.deviation;
  return basis;
}

}  // namespace nb
