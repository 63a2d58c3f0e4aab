// The rows for functions that take an expression or a name, and not only its value.
#include "base/limits.h"
#include "lang/loops.h"
#include "lang/move_point.h"
#include "lang/scatter.h"

namespace nb {
namespace {

Function counted_row(const std::string& name, const std::string& summary, Term (*build)(const Call&)) {
  return {name, "k, count, f", summary, 3, 3, build, {}, {}, {{0}, 2}};
}

Function scatter_row() {
  const Options options = {
      number_option("radius", "1", 0.001, limits::kScatterRadius, "How far an item reaches from its centre"),
      number_option("count", "1", 0, limits::kScatterCount, "The items in each unit cell"),
      number_option("jitter", "1", 0, 1, "How far items stray from the centres of their cells"),
      word_option("combine", {"greatest", "least", "sum", "over"},
                  "How items are joined; over lays vec4 colours on 'empty', in the order of their ids"),
      {"empty", "0", "The value where no item is in reach"},
      seed_option()};
  return {
      "scatter",
      "point, q, id, f",
      "f for each item near a 2D or 3D point; q is the point less the item's centre, and id the item's random value",
      4,
      4,
      scatter_items,
      options,
      {},
      {{1, 2}, 3}};
}

Term other_map(const Call& call) { return call.context().map(call.expr().args[0].text); }

}  // namespace

Functions structure_functions() {
  return {
      counted_row("sum", "f added up for k = 0 to count - 1; count is known before rendering", sum_loop),
      counted_row("least", "The f with the least first component, for k = 0 to count - 1; the earliest wins a tie",
                  least_loop),
      counted_row("greatest",
                  "The f with the greatest first component, for k = 0 to count - 1; the earliest wins a tie",
                  greatest_loop),
      {"iterate",
       "v, start, count, next",
       "v begins as start, and becomes next, count times",
       4,
       4,
       iterate_loop,
       {},
       {},
       {{0}, 3}},
      scatter_row(),
      {"at", "f, point", "f with p moved to the point, through any names; a vec2 keeps z", 2, 2, at_point},
      {"map", "name", "Another map of this preset, before its encoding", 1, 1, other_map, {}, {}, {{0}}},
  };
}

}  // namespace nb
