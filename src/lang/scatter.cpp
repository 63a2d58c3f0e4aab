#include "lang/scatter.h"

#include "base/scoped_value.h"
#include "graph/items.h"
#include "lang/item_centre.h"
#include "lang/loops.h"

namespace nb {
namespace {

// The score before any item is found. It is finite, since a shader may mishandle infinities.
constexpr double kUnbeaten = 0x1p127;

// Makes the loop's variables, and folds the body's value into them.
class Combiner {
 public:
  Combiner(Value items, Values value, Values empty)
      : graph_(*items.graph()),
        value_(std::move(value)),
        empty_(std::move(empty)),
        loop_{items.id(), graph_.constant(1, Type::Bool)} {}

  Values best(bool is_least) {
    const double unbeaten = is_least ? kUnbeaten : -kUnbeaten;
    Values start = empty_;
    start[0] = unbeaten;
    const Values best = variables(start);
    const Value wins = is_least ? value_[0] < best[0] : value_[0] > best[0];

    Values next;
    for (size_t k = 0; k < best.size(); ++k) next.push_back(select(wins, value_[k], best[k]));
    Values results = closed(next);
    results[0] = select(equal(results[0], unbeaten), empty_[0], results[0]);
    return results;
  }

  // One more variable notes whether there was any item. It is dropped where nothing needs it.
  Values sum() {
    Values next = variables(Values(value_.size() + 1));
    for (size_t k = 0; k < value_.size(); ++k) next[k] = next[k] + value_[k];
    next.back() = 1.0;

    Values results = closed(next);
    const Value is_empty = equal(results.back(), 0.0);
    results.pop_back();
    for (size_t k = 0; k < results.size(); ++k) {
      if (!empty_[k].is_zero()) results[k] = select(is_empty, empty_[k], results[k]);
    }
    return results;
  }

  // Porter and Duff's "over", on colours that are not multiplied by their alpha.
  Values over() {
    Values next = variables(empty_);
    const Value alpha = fma(next[3], 1.0 - value_[3], value_[3]);
    const Value share = select(equal(alpha, 0.0), 0.0, value_[3] / alpha);
    for (size_t k = 0; k < 3; ++k) next[k] = lerp(next[k], value_[k], share);
    next[3] = alpha;
    return closed(next);
  }

 private:
  Values variables(const Values& starts) {
    const Value round(graph_, round_of_head(graph_, loop_.head));
    for (const Value& start : starts) loop_.carried.push_back(new_variable(round, start).id());
    return values_in(graph_, loop_.carried);
  }

  Values closed(const Values& next) {
    loop_.next = ids_in(graph_, next);
    return close_loop(graph_, loop_);
  }

  Graph& graph_;
  Values value_;
  Values empty_;
  LoopParts loop_;
};

// With as many components as the body.
Term empty_value(const Call& call, const Term& body, Combine combine) {
  if (combine == Combine::Over && body.size() != 4) {
    fail(call.expr().args[3].place, "combine=over needs a vec4 colour, not a " + body.type_name(),
         "add an alpha, as in vec4(color, fill(d))");
  }
  Term empty = call.term("empty");
  if (combine == Combine::Over && empty.size() == 3) empty.parts.emplace_back(1.0);
  if (empty.size() != 1 && empty.size() != body.size())
    fail(call.place_of("empty"), "'empty' is a " + empty.type_name() + ", but an item gives a " + body.type_name());
  empty.parts.resize(body.size(), empty.parts[0]);
  return empty;
}

Value items_around(const Call& call, Values point, const Scattering& scattering) {
  Graph& graph = call.graph();
  point.push_back(new_round(graph, scattering.candidates()));
  return make_node(graph, Op::Items, Type::Float, graph.intern(scattering.as_spec(call.seed())), point);
}

}  // namespace

Term scatter_items(const Call& call) {
  // Settle the items. A scatter with none still expands its body, to learn its size.
  const Values point = call.vector(0, 2, 3);
  const auto combine = static_cast<Combine>(call.choice("combine"));
  const auto count = static_cast<uint32_t>(call.numbers("count", 1, true)[0]);
  const Scattering scattering{point.size(), call.number("jitter"), call.number("radius"), std::max(count, 1U),
                              combine == Combine::Over};
  const ScopedValue nested(call.context().rounds_around, nested_rounds(call, scattering.candidates()));
  const Value items = items_around(call, point, scattering);

  // Expand the body for an item.
  Term offset;
  for (size_t axis = 0; axis < point.size(); ++axis) offset.parts.push_back(item_result(items, kItemOffset + axis));
  Term body = call.body({offset, {{item_result(items, kItemId)}}});
  const Term empty = empty_value(call, body, combine);
  if (empty.type == MapType::Color || combine == Combine::Over) body.type = MapType::Color;
  if (count == 0) return {empty.parts, body.type};

  // Fold it over them all.
  Combiner combiner(items, with_exact_centres(items, body.parts), empty.parts);
  body.parts = combine == Combine::Over  ? combiner.over()
               : combine == Combine::Sum ? combiner.sum()
                                         : combiner.best(combine == Combine::Least);
  return body;
}

}  // namespace nb
