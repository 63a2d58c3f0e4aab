#include "noise/routines.h"

#include <algorithm>

#include "graph/differentiate.h"

namespace nb {
namespace {

// Names every choice that changes a routine's code, and none that only changes its inputs.
std::string variant_name(const NoiseSpec& spec) {
  std::string name = spec.family + std::to_string(spec.dims);
  const auto add = [&](auto choice, std::initializer_list<const char*> words) {
    name += words.begin()[static_cast<size_t>(choice)];
  };
  add(spec.fade, {"", "_cubic", "_linear"});
  add(spec.gradients, {"", "_corners", "_sphere"});
  add(spec.hash, {"", "_mod61", "_integer"});
  add(spec.feature, {"", "_f2", "_edge", "_id"});
  add(spec.metric, {"", "_manhattan", "_chebyshev"});
  add(spec.alternate && spec.family != "brick", {"", "_directed"});
  add(wrap_of(spec.periods), {"", "_periodic", "_slanted"});
  if (wrap_of(spec.periods) == Wrap::Slanted) name += std::to_string(period_count(spec.periods));
  for (size_t axis = 0; axis < 4; ++axis) {
    for (int i = 0; i < spec.orders[axis]; ++i) add(axis, {"_dx", "_dy", "_dz", "_dw"});
  }
  return name;
}

std::string axes_name(GridAxes axes) { return std::string("_") + "xyzw"[axes.lane] + "xyzw"[axes.row]; }

Value faded(Fade fade, Value t) {
  return fade == Fade::Quintic ? quintic_fade(t) : fade == Fade::Cubic ? cubic_fade(t) : t;
}

// Blends the terms of a cell's corners along `axes`, the last of them first. `upper` says where the other axes stand.
Values blend(const Site& site, std::span<const size_t> axes, Values upper,
             const std::function<Values(const Values&)>& terms) {
  if (axes.empty()) return terms(upper);
  Values low = blend(site, axes.subspan(1), upper, terms);
  upper[axes[0]] = truth(true);
  const Values high = blend(site, axes.subspan(1), upper, terms);
  const Value weight = faded(site.spec().fade, site.fraction()[axes[0]]);
  for (size_t i = 0; i < low.size(); ++i) low[i] = lerp(low[i], high[i], weight);
  return low;
}

// The blended height of the corners' planes along `axes`, and their slopes along the `kept` ones.
Values blend_corners(const Site& site, const std::vector<size_t>& axes, const std::vector<size_t>& kept) {
  return blend(site, axes, Values(site.dims(), truth(false)), [&](const Values& upper) {
    const Corner corner = family_of(site.spec()).corner(site, upper);
    Values terms = {corner.constant};
    for (const size_t axis : axes)
      terms[0] = fma(corner.gradient[axis], site.fraction()[axis] - select(upper[axis], 1.0, 0.0), terms[0]);
    for (const size_t axis : kept) terms.push_back(corner.gradient[axis]);
    return terms;
  });
}

std::vector<size_t> axes_but(size_t dims, const std::vector<size_t>& left_out) {
  std::vector<size_t> axes;
  for (size_t axis = 0; axis < dims; ++axis) {
    if (std::ranges::find(left_out, axis) == left_out.end()) axes.push_back(axis);
  }
  return axes;
}

// Derivatives along the lane and the row are all in the weights.
NoiseSpec depth_orders_only(NoiseSpec spec, GridAxes axes) {
  spec.orders[axes.lane] = spec.orders[axes.row] = 0;
  return spec;
}

// Results stay opaque even where they are constant, so that zeros have the signs they have in the block kernel.
Values call_at_corner(Graph& graph, const RoutinePtr& routine, GridAxes axes, uint32_t lane_step, uint32_t row_step) {
  Values args;
  for (const Id id : routine->inputs) {
    const Node& input = (*routine->graph)[id];
    args.push_back(make_input(graph, input.slot(), input.type));
    if (input.slot() == slot::kCell + axes.lane) args.back() = args.back() + lane_step;
    if (input.slot() == slot::kCell + axes.row) args.back() = args.back() + row_step;
  }
  const Value invocation = make_node(graph, Op::Call, Type::Float, graph.intern(routine), args);
  Values results;
  for (uint32_t k = 0; k < 3; ++k)
    results.push_back(make_node(graph, Op::Result, Type::Float, ResultNumber{k}, {invocation}));
  return results;
}

std::string slopes_name(const NoiseSpec& spec, bool with_slopes) {
  return variant_name(spec) + (with_slopes ? "_slopes" : "");
}

Values noise_values(Graph& graph, const NoiseSpec& spec, bool with_slopes, std::optional<Value> word) {
  std::vector<Orders> wanted = {spec.orders};
  for (size_t axis = 0; with_slopes && axis < spec.dims; ++axis) wanted.emplace_back()[axis] = 1;
  const Site site(graph, spec, wanted, word);
  if (family_of(spec).corner == nullptr) return family_of(spec).evaluate(site);
  return site.partials(blend_corners(site, axes_but(spec.dims, {}), {})[0] * lattice_scale(spec));
}

Value placed_coordinate(Graph& graph, uint32_t axis) {
  return fma(make_input(graph, slot::kFraction + axis), make_input(graph, slot::kScale + axis),
             make_input(graph, slot::kShift + axis));
}

// Slots that hand each input of the routine on as it is.
Values handed_on(Graph& graph, const Routine& routine) {
  Values slots(slot::kCount);
  for (const Id id : routine.inputs) {
    const Node& input = (*routine.graph)[id];
    slots[input.slot()] = make_input(graph, input.slot(), input.type);
  }
  return slots;
}

}  // namespace

RoutinePtr noise_routine(const NoiseSpec& spec, bool with_slopes) {
  return shared_routine(slopes_name(spec, with_slopes),
                        [&](Graph& graph) { return noise_values(graph, spec, with_slopes, {}); });
}

RoutinePtr placed_routine(const NoiseSpec& spec, bool with_slopes) {
  return shared_routine(slopes_name(spec, with_slopes) + "_placed", [&](Graph& graph) {
    const RoutinePtr noise = noise_routine(spec, with_slopes);
    Values slots = handed_on(graph, *noise);
    for (uint32_t axis = 0; axis < spec.dims; ++axis) {
      const Value x = placed_coordinate(graph, axis);
      slots[slot::kCell + axis] = slots[slot::kCell + axis] + to_int(floor(x));
      slots[slot::kFraction + axis] = x - floor(x);
    }
    return call(graph, noise, slots);
  });
}

RoutinePtr cell_word_routine(const NoiseSpec& whole) {
  NoiseSpec spec = whole;
  spec.fade = {};
  spec.gradients = {};
  return shared_routine(variant_name(spec) + "_word",
                        [&](Graph& graph) -> Values { return {cell_word(Site(graph, spec, {}))}; });
}

RoutinePtr sampler_routine(const NoiseSpec& whole, bool with_slopes) {
  NoiseSpec spec = whole;
  spec.hash = {};
  spec.periods = {};
  const RoutinePtr drawn = shared_routine(slopes_name(spec, with_slopes) + "_drawn", [&](Graph& graph) {
    return noise_values(graph, spec, with_slopes, make_input(graph, slot::kCellWord, Type::Int));
  });
  return shared_routine(slopes_name(spec, with_slopes) + "_sampler", [&](Graph& graph) {
    Values slots(slot::kCount);
    Value number = make_input(graph, slot::kAddend);
    for (uint32_t axis = 0; axis < spec.dims; ++axis) {
      const Value x = placed_coordinate(graph, axis);
      number = fma(floor(x), axis == 0 ? Value(1.0) : make_input(graph, slot::kStride + axis), number);
      slots[slot::kFraction + axis] = x - floor(x);
    }
    slots[slot::kCellWord] = read(to_int(number));
    return call(graph, drawn, slots);
  });
}

RoutinePtr split_routine() {
  return shared_routine("split", [](Graph& graph) -> Values {
    const Value a = make_input(graph, 0);
    const Value b = make_input(graph, 1);
    const Value x = fma(a, b, make_input(graph, 2));
    return {to_int(floor(x)), x - floor(x)};
  });
}

RoutinePtr lattice_point_routine(const NoiseSpec& whole, GridAxes axes) {
  const NoiseSpec spec = depth_orders_only(whole, axes);
  return shared_routine(variant_name(spec) + axes_name(axes) + "_point", [&](Graph& graph) {
    const Site site(graph, spec, {spec.orders});
    Values terms = blend_corners(site, axes_but(spec.dims, {axes.lane, axes.row}), {axes.lane, axes.row});
    for (Value& term : terms) term = site.partials(term)[0];
    return terms;
  });
}

double lattice_scale(const NoiseSpec& spec) {
  const RoutinePtr constant = shared_routine(variant_name(spec) + "_scale", [&](Graph& graph) -> Values {
    const Site site(graph, spec, {});
    return {family_of(spec).corner(site, Values(spec.dims, truth(false))).scale};
  });
  return (*constant->graph)[constant->outputs[0]].number();
}

Values blend_weights(Fade fade, Value fraction, int order) {
  const Value upper = faded(fade, fraction);
  Values weights = {1.0 - upper, upper, (1.0 - upper) * fraction, upper * (fraction - 1.0)};
  for (Value& weight : weights) weight = partial(weight, {fraction}, {static_cast<uint8_t>(order)});
  return weights;
}

RoutinePtr factored_routine(const NoiseSpec& spec, GridAxes axes) {
  const RoutinePtr point = lattice_point_routine(spec, axes);
  return shared_routine(point->name + "s_blended", [&](Graph& graph) -> Values {
    const auto lane = [&](uint32_t k) { return make_input(graph, slot::kLaneWeights + k); };
    const auto row = [&](uint32_t k) { return make_input(graph, slot::kRowWeights + k); };
    Value sum = make_input(graph, slot::kAddend);
    for (uint32_t step = 0; step < 2; ++step) {
      const Values left = call_at_corner(graph, point, axes, 0, step);
      const Values right = call_at_corner(graph, point, axes, 1, step);
      const Value constant = fma(left[0], lane(0), fma(right[0], lane(1), fma(left[1], lane(2), right[1] * lane(3))));
      const Value slope = fma(left[2], lane(0), right[2] * lane(1));
      sum = fma(slope, row(2 + step), fma(constant, row(step), sum));
    }
    return {sum};
  });
}

RoutinePtr feature_point_routine(const NoiseSpec& spec) {
  return shared_routine(variant_name(spec) + "_point", [&](Graph& graph) {
    const Site site(graph, spec, {});
    return feature_point(site, site.neighbour(Values(spec.dims, 0U)));
  });
}

}  // namespace nb
