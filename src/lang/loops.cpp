#include "lang/loops.h"

#include <cmath>

#include "base/limits.h"
#include "base/scoped_value.h"
#include "graph/loop.h"

namespace nb {
namespace {

// The most that is written out by choice, as Graph::work counts. A sum gets far more, since its noises add up on the
// grid. Its tables then take some 60 MB at 256². A shader gains nothing, and has to be compiled.
constexpr size_t kLongestWrittenSum = 32'000;
constexpr size_t kLongestWrittenLoop = 2'000;
constexpr size_t kLongestInShader = 500;

// The first round may be unlike the others, so the second is the one that is measured.
constexpr uint32_t kTrialRounds = 2;

struct CountedLoop {
  uint32_t count = 0;
  size_t longest_written = kLongestWrittenLoop;
  // Of a Loop node. Written-out rounds begin with `first` instead.
  Values start{};
  std::function<Term()> first{};
  // Takes the round's number, as a float, and the state.
  std::function<Term(Value, const Term&)> next{};
};

uint32_t count_in(const Call& call, size_t arg) {
  const Term& count = call.args()[arg];
  const Place& place = call.expr().args[arg].place;
  const std::string subject = call.function().name == "sum" ? "the count of a sum" : "the count of a loop";
  if (count.size() != 1 || !count.is_constant()) fail(place, subject + " must be a number known before rendering");
  const double rounds = count.parts[0].constant().value_or(0);
  if (rounds > limits::kLoopCount) fail_limit(place, subject, limits::kLoopCount);
  if (!(rounds >= 0) || rounds != std::floor(rounds))
    fail(place, subject + " must be a whole number from 0, not " + number_text(rounds));
  return static_cast<uint32_t>(rounds);
}

// `like` is the state after a written-out round. Any mistake shows again, with its place, in the written-out rounds.
std::optional<Term> as_loop_node(Graph& graph, const CountedLoop& loop, Term like) {
  Values start;
  for (size_t k = 0; k < like.size(); ++k) start.push_back(loop.start.empty() ? 0.0 : loop.start[k]);
  try {
    like.parts = repeat(graph, loop.count, start, [&](Value round, const Values& state) {
      const Term next = loop.next(to_float(round), {state, like.type, like.is_signed});
      NB_ASSERT(next.size() == state.size());
      return next.parts;
    });
    return like;
  } catch (const Error&) {
    return std::nullopt;
  }
}

Term expand_loop(const Call& call, const CountedLoop& loop) {
  Context& context = call.context();
  const ScopedValue nested(context.rounds_around, nested_rounds(call, loop.count));
  const size_t longest = context.setting.is_for_shader ? kLongestInShader : loop.longest_written;

  Term state = loop.first();
  for (uint32_t round = 1; round < loop.count; ++round) {
    const size_t before = context.graph.work();
    state = loop.next(static_cast<double>(round), state);
    const bool is_long = (context.graph.work() - before) * loop.count > longest && !state.is_constant();
    if (round + 1 != kTrialRounds || loop.count == kTrialRounds || !is_long) continue;
    if (const std::optional<Term> whole = as_loop_node(context.graph, loop, state)) return *whole;
  }
  return state;
}

Term best_of_rounds(const Call& call, bool is_least) {
  const uint32_t count = count_in(call, 1);
  if (count == 0) fail(call.expr().args[1].place, call.function().name + " needs at least one round to choose from");

  const auto next = [&](Value round, const Term& best) {
    // A NaN never beats a number.
    const Term rival = call.body({{{round}}});
    const Value beats = is_least ? rival.parts[0] < best.parts[0] : rival.parts[0] > best.parts[0];
    const Value is_number = best.parts[0] <= best.parts[0];
    const Value wins = beats | !is_number | equal(round, 0.0);
    return blended(
        componentwise({rival, best}, call.expr().place, [&](const Values& x) { return select(wins, x[0], x[1]); }),
        rival, best);
  };
  return expand_loop(call, {.count = count, .first = [&] { return call.body({{{0.0}}}); }, .next = next});
}

Term widened(Term term, size_t size) {
  term.parts.resize(size, term.parts[0]);
  return term;
}

// Such a slope would need the slopes of every earlier round, and the next round one order more.
void refuse_slopes_of_state(const Call& call, const Term& state, const Term& next) {
  Graph& graph = call.graph();
  if (state.parts[0].constant() || graph[state.parts[0].id()].op != Op::Carried) return;
  for (const Id id : body_nodes(graph, ids_in(graph, next.parts), graph[state.parts[0].id()].args[1])) {
    if (graph[id].op == Op::Derivative) fail(graph.place_of(id), "a loop cannot take the slope of its own variable");
  }
}

}  // namespace

uint64_t nested_rounds(const Call& call, uint64_t rounds) {
  const uint64_t product = call.context().rounds_around * std::max<uint64_t>(rounds, 1);
  if (product > limits::kNestedRounds)
    fail_limit(call.expr().place, "the rounds of loops and scatters within one another", limits::kNestedRounds);
  return product;
}

Term sum_loop(const Call& call) {
  const uint32_t count = count_in(call, 1);
  const auto first = [&] {
    // Even an empty sum expands its first round, to learn its size.
    Term term = call.body({{{0.0}}});
    if (count == 0) term.parts.assign(term.size(), 0.0);
    return term;
  };
  const auto next = [&](Value round, const Term& total) {
    return apply_operator("+", total, call.body({{{round}}}), call.expr().place);
  };
  return expand_loop(call, {.count = count, .longest_written = kLongestWrittenSum, .first = first, .next = next});
}

Term least_loop(const Call& call) { return best_of_rounds(call, true); }
Term greatest_loop(const Call& call) { return best_of_rounds(call, false); }

Term iterate_loop(const Call& call) {
  const uint32_t count = count_in(call, 2);

  // A float may start a vector, so the size comes from a first look at the body.
  Term start = call.args()[1];
  Term first;
  {
    const ScopedValue nested(call.context().rounds_around, nested_rounds(call, count));
    first = call.body({start});
    if (start.size() == 1 && first.size() > 1) first = call.body({start = widened(start, first.size())});
  }
  if (count == 0) return start;

  const auto fitted = [&](const Term& next) {
    if (next.size() != 1 && next.size() != start.size())
      fail(call.expr().args[3].place,
           "this is a " + next.type_name() + ", but the loop's variable is a " + start.type_name());
    return widened(next, start.size());
  };
  const auto next = [&](Value /*round*/, const Term& state) {
    Term result = fitted(call.body({state}));
    refuse_slopes_of_state(call, state, result);
    return result;
  };
  return expand_loop(call,
                     {.count = count, .start = start.parts, .first = [&] { return fitted(first); }, .next = next});
}

}  // namespace nb
