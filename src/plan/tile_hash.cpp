#include "plan/tile_hash.h"

#include <algorithm>
#include <cmath>

#include "base/limits.h"
#include "graph/leaves.h"

namespace nb {
namespace {

// Keeps the cut between tiles off the values that steps give. The golden section is far from every simple fraction.
constexpr double kCutOffset = 0.381966;

// What a move by some whole tiles adds to each counter, and so to each hashed component.
struct TileStep {
  std::vector<double> counters{};
  Vector4 components{};

  void subtract(double times, const TileStep& other) {
    for (size_t k = 0; k < counters.size(); ++k) counters[k] -= times * other.counters[k];
    for (size_t k = 0; k < 4; ++k) {
      const double taken = times * other.components[k];
      components[k] = shifts_differ(components[k], taken) ? components[k] - taken : 0;
    }
  }
};

// Independent steps that reach all that the given ones do, by Euclid's algorithm on one counter after another.
std::vector<TileStep> independent_steps(std::vector<TileStep> steps) {
  size_t found = 0;
  for (size_t counter = 0; counter < steps[0].counters.size() && found < steps.size(); ++counter) {
    TileStep& pivot = steps[found];
    for (size_t other = found + 1; other < steps.size(); ++other) {
      while (steps[other].counters[counter] != 0) {
        pivot.subtract(std::trunc(pivot.counters[counter] / steps[other].counters[counter]), steps[other]);
        std::swap(pivot, steps[other]);
      }
    }
    if (pivot.counters[counter] != 0) ++found;
  }
  steps.resize(found);
  return steps;
}

class HashWrapper {
 public:
  HashWrapper(Graph& graph, Motions& motions) : graph_(graph), motions_(motions) {}

  Id run(Id hash) {
    // Find what is hashed, and the counters that move it.
    const Ids words = graph_.reachable({hash}, [&](Id id) { return graph_[id].type == Type::Float; });
    for (const Id id : words) {
      if (graph_[id].op == Op::Bits && moves(graph_[id].args[0])) components_.push_back(graph_[id].args[0]);
    }
    if (components_.empty()) return hash;
    NB_ASSERT(components_.size() <= 4);
    const Ids moving = graph_.reachable(components_, [&](Id id) { return !moves(id) || is_counter(id); });
    for (const Id id : components_) note_counter(id);
    for (const Id id : moving) {
      if (!is_sum_or_choice(graph_[id].op)) fail_smooth();
      for (const Id arg : graph_[id].args) note_counter(arg);
    }

    // Work it all out again from counters that are taken back. They are whole, so nothing is rounded differently.
    take_counters_back();
    rebuild(moving);
    rebuild(words);
    return wrapped_.at(hash);
  }

 private:
  bool moves(Id id) { return norm(motions_[id].shift) > 0; }

  // A whole number that moves by a whole number over each tile.
  bool is_counter(Id id) {
    const Node& node = graph_[id];
    const bool is_index =
        node.op == Op::Input && node.slot() >= slot_of(Leaf::Index) && node.slot() < slot_of(Leaf::Time);
    return (node.op == Op::Floor || is_index) && moves(id);
  }

  void note_counter(Id id) {
    if (is_counter(id) && std::ranges::count(counters_, id) == 0) counters_.push_back(id);
  }

  // The operations that hand a shift on.
  static bool is_sum_or_choice(Op op) {
    using enum Op;
    return std::ranges::count(std::array{Add, Sub, Neg, Mul, Fma, Div, Min, Max, Select}, op) > 0;
  }

  [[noreturn]] void fail_smooth() const {
    fail(graph_.current_place(), "cannot tile or loop: the argument of random does not move in whole steps",
         "give it floor(p.xy * 8), index.xy or a cell's id, or use cell(p.xy * 8)");
  }

  std::vector<TileStep> steps_of_axes() {
    std::vector<TileStep> steps(4);
    for (size_t axis = 0; axis < 4; ++axis) {
      for (size_t k = 0; k < components_.size(); ++k) steps[axis].components[k] = motions_[components_[k]].shift[axis];
      for (const Id counter : counters_) {
        const double count = std::round(motions_[counter].shift[axis]);
        if (!(std::abs(count) <= limits::kPeriod))
          fail_limit(graph_.current_place(), "the steps of random's argument across one tile", limits::kPeriod);
        steps[axis].counters.push_back(count);
      }
    }
    return steps;
  }

  // The components, and not the counters, tell which tile this is, so that random(i + 1) is the next cell's random(i).
  void take_counters_back() {
    const std::vector<TileStep> steps = independent_steps(steps_of_axes());
    Span span;
    for (const TileStep& step : steps) {
      if (span.contains(step.components)) {
        fail(graph_.current_place(), "cannot tile or loop: the argument of random mixes several counts into one number",
             "keep them apart, as in random(floor(p.xy * 8)), or use cell(p.xy * 8)");
      }
      span.add(step.components);
    }

    Values counters = values_in(graph_, counters_);
    for (size_t which = 0; which < steps.size(); ++which) {
      const Value tiles = tiles_along(span, which, steps[which]);
      for (size_t k = 0; k < counters.size(); ++k) counters[k] = fma(tiles, -steps[which].counters[k], counters[k]);
    }
    for (size_t k = 0; k < counters.size(); ++k) wrapped_[counters_[k]] = counters[k].id();
  }

  // How many times the components hold that one of the span's steps.
  Value tiles_along(const Span& span, size_t which, const TileStep& step) {
    Value share = kCutOffset / std::abs(std::ranges::max(step.counters, {}, [](double x) { return std::abs(x); }));
    for (size_t k = 0; k < components_.size(); ++k) {
      Vector4 unit{};
      unit[k] = 1;
      share = fma(Value(graph_, components_[k]), span.coefficients(unit)[which], share);
    }
    return floor(share);
  }

  void rebuild(const Ids& ids) {
    for (const Id id : ids) {
      Node node = graph_[id];
      for (Id& arg : node.args) arg = wrapped_.contains(arg) ? wrapped_.at(arg) : arg;
      wrapped_[id] = graph_.add(std::move(node));
    }
  }

  Graph& graph_;
  Motions& motions_;
  Ids components_;  // the hashed floats that move
  Ids counters_;
  std::map<Id, Id> wrapped_;
};

}  // namespace

Id wrap_hash(Graph& graph, Motions& motions, Id hash) { return HashWrapper(graph, motions).run(hash); }

}  // namespace nb
