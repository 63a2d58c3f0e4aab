#include "plan/lower_scatter.h"

#include "noise/routines.h"
#include "noise/slots.h"
#include "plan/scatter_body.h"

namespace nb {
namespace {

// Above every id.
constexpr double kNoItem = 2;

Values slice(const Values& values, size_t first, size_t count) {
  const auto begin = values.begin() + static_cast<std::ptrdiff_t>(first);
  return {begin, begin + static_cast<std::ptrdiff_t>(count)};
}

Values followed_by(Values values, const Values& more) {
  values.insert(values.end(), more.begin(), more.end());
  return values;
}

// A choice within a choice takes one operation less as a single one.
Value changed_where(Value condition, Value next, Value old) {
  Graph& graph = *old.graph();
  const Node& node = graph[next.id_in(graph)];
  if (node.op != Op::Select || node.args[2] != old.id()) return select(condition, next, old);
  return select(condition & Value(graph, node.args[0]), Value(graph, node.args[1]), old);
}

// Records one of a scatter's routines.
class ScatterRecorder {
 public:
  ScatterRecorder(const NoiseSpec& spec, const ScatterBody& body, const std::vector<Type>& passed_types,
                  size_t variables)
      : spec_(spec), scattering_(Scattering::of(spec)), body_(body) {
    const Values passed = inputs(scatter_slot::kState, passed_types);
    start_ = slice(passed, 0, variables);
    outside_ = slice(passed, variables, passed.size() - variables);
    fraction_ = point_input(scatter_slot::kFraction, Type::Float);
  }

  RoutinePtr whole(const std::string& name) {
    return finish(name, scattering_.by_id ? visit_by_id() : visit_by_cell());
  }

  RoutinePtr items(const std::string& name) {
    const Item item =
        item_in(point_input(scatter_slot::kCell, Type::Int), make_input(*graph_, scatter_slot::kItemNumber, Type::Int));
    return finish(name, followed_by(followed_by(item.place, {item.id}), values_of(item)));
  }

  RoutinePtr visit(const std::string& name, uint32_t item_slot) {
    const Values offset = point_input(scatter_slot::kOffset, Type::Float);
    const Value counts = make_input(*graph_, scatter_slot::kIsInReach, Type::Bool);
    return finish(name, state_after(inputs(item_slot, body_.item_types()), offset, counts, start_));
  }

 private:
  struct Item {
    Values cell;
    Values place;
    Value id;
  };
  // An item as one sample sees it.
  struct Candidate {
    Item item;
    Values offset;
  };
  // Takes the rounds of the loops over the cells and over their items, outermost first, and the state.
  using CandidateStep = std::function<Values(const Values&, const Values&)>;

  Values inputs(uint32_t first_slot, const std::vector<Type>& types) {
    Values values;
    for (const Type type : types) values.push_back(make_input(*graph_, first_slot++, type));
    return values;
  }
  Values point_input(uint32_t first_slot, Type type) { return inputs(first_slot, std::vector(spec_.dims, type)); }
  RoutinePtr finish(const std::string& name, const Values& outputs) {
    return make_routine(name, graph_, ids_in(*graph_, outputs));
  }

  Item item_in(const Values& cell, Value number) {
    NoiseSpec unordered = spec_;
    unordered.alternate = false;
    Values slots = uniform_slots(spec_, 0);
    std::ranges::copy(cell, slots.begin() + slot::kCell);
    slots[slot::kItem] = number;
    const Values results = call(*graph_, noise_routine(unordered, false), slots);
    return {cell, slice(results, 0, spec_.dims), results.back()};
  }

  Values values_of(const Item& item) {
    Values centre;
    for (size_t axis = 0; axis < spec_.dims; ++axis) centre.push_back(to_float(item.cell[axis]) + item.place[axis]);
    return body_.item_values(*graph_, outside_, centre, item.id);
  }

  // The centre is counted from the sample's own cell. cpu/item_kernels-inl.h repeats these two by hand, and the tests
  // hold it to the same bits as OpenCL.
  Values offset_from(const Values& centre) const { return add_scaled(centre, -1.0, fraction_); }
  Value is_in_reach(const Values& offset) const {
    return dot(offset, offset) < scattering_.radius * scattering_.radius;
  }

  Values state_after(const Values& item_values, const Values& offset, Value counts, const Values& state) {
    Values next = body_.next_state(*graph_, outside_, item_values, offset, state);
    for (size_t k = 0; k < next.size(); ++k) next[k] = changed_where(counts, next[k], state[k]);
    return next;
  }

  Candidate candidate_of(const Values& rounds) {
    const size_t dims = spec_.dims;
    Values cell = point_input(scatter_slot::kCell, Type::Int);
    Values cells_away;
    for (size_t axis = 0; axis < dims; ++axis) {
      const Value away = to_int(floor(fraction_[axis] - scattering_.radius)) + rounds[dims - 1 - axis];
      cell[axis] = cell[axis] + away;
      cells_away.push_back(to_float(away));
    }
    const Item item = item_in(cell, rounds.size() > dims ? rounds.back() : 0U);
    return {item, offset_from(add_scaled(item.place, 1.0, cells_away))};
  }

  size_t loop_depth() const { return spec_.dims + (scattering_.count > 1 ? 1 : 0); }
  uint32_t rounds_at(size_t depth) const { return depth < spec_.dims ? scattering_.side() : scattering_.count; }

  Values for_each_candidate(const Values& state, const CandidateStep& step, const Values& rounds = {}) {
    if (rounds.size() == loop_depth()) return step(rounds, state);
    return repeat(*graph_, rounds_at(rounds.size()), state, [&](Value round, const Values& inner) {
      return for_each_candidate(inner, step, followed_by(rounds, {round}));
    });
  }

  Values visit_by_cell() {
    return for_each_candidate(start_, [&](const Values& rounds, const Values& state) {
      const auto [item, offset] = candidate_of(rounds);
      return followed_by(state_after(values_of(item), offset, is_in_reach(offset), state), {is_in_reach(offset)});
    });
  }

  // A mark is an id, a position among the candidates, which settles ties, and the rounds that lead to that candidate.
  Values blank_mark(double id) const { return followed_by({id}, Values(1 + loop_depth(), 0U)); }

  // The mark of the item in reach that comes next after `last`.
  Values mark_after(const Values& last) {
    return for_each_candidate(blank_mark(kNoItem), [&](const Values& rounds, Values best) {
      const auto [item, offset] = candidate_of(rounds);
      Value position = 0U;
      for (size_t depth = 0; depth < rounds.size(); ++depth) position = position * rounds_at(depth) + rounds[depth];
      const Value is_later = (last[0] < item.id) | (equal(last[0], item.id) & (last[1] < position));
      const Value wins = is_in_reach(offset) & is_later & (item.id < best[0]);
      const Values mark = followed_by({item.id, position}, rounds);
      for (size_t k = 0; k < best.size(); ++k) best[k] = select(wins, mark[k], best[k]);
      return best;
    });
  }

  // A sample cannot sort, so it searches for each next item.
  Values visit_by_id() {
    const size_t variables = start_.size();
    const auto step = [&](Value /*round*/, const Values& state) {
      const Values mark = slice(state, variables, state.size() - variables);
      const auto [item, offset] = candidate_of(slice(mark, 2, loop_depth()));
      const Value exists = mark[0] < kNoItem;
      const Values next = state_after(values_of(item), offset, exists, slice(state, 0, variables));
      return followed_by(followed_by(next, mark_after(mark)), {exists});
    };
    return slice(repeat(*graph_, scattering_.candidates(), followed_by(start_, mark_after(blank_mark(-1))), step), 0,
                 variables);
  }

  const NoiseSpec& spec_;
  Scattering scattering_;
  const ScatterBody& body_;
  std::shared_ptr<Graph> graph_ = std::make_shared<Graph>();
  Values fraction_;
  Values start_;
  Values outside_;
};

}  // namespace

LoweredScatter lower_scatter(Graph& graph, Id loop, AxisMasks& masks) {
  const LoopParts parts = parts_of(graph[loop]);
  const NoiseSpec& spec = graph.spec(graph[parts.head]);
  const ScatterBody body(graph, loop, masks);

  // What the call is given.
  const Values point = values_in(graph, graph[parts.head].args);
  const Values fraction = slice(point, spec.dims, spec.dims);
  Values passed;
  for (const Id variable : parts.carried) passed.emplace_back(graph, graph[variable].args[0]);
  passed = followed_by(passed, values_in(graph, body.outside()));
  Values slots = followed_by(Values(scatter_slot::kState), passed);
  std::copy_n(point.begin(), spec.dims, slots.begin() + scatter_slot::kCell);
  std::ranges::copy(fraction, slots.begin() + scatter_slot::kFraction);

  // The routines.
  std::vector<Type> types;
  std::ranges::transform(passed, std::back_inserter(types), &Value::type);
  const auto recorder = [&] { return ScatterRecorder(spec, body, types, parts.carried.size()); };
  const std::string name = "scatter_" + std::to_string(loop);
  const auto item_slot = static_cast<uint32_t>(slots.size());
  const ScatterStep step{Scattering::of(spec), recorder().whole(name), recorder().items(name + "_items"),
                         recorder().visit(name + "_visit", item_slot), item_slot};

  // No item is in reach of a NaN, which must not pass for an empty place.
  Values results = call(graph, step.whole, slots);
  Value total = 0.0;
  for (const Value& part : fraction) total = total + part;
  for (Value& result : results) result = select(equal(total, total), result, total);
  return {step, results};
}

}  // namespace nb
