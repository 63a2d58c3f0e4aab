#include "plan/round_tables.h"

#include <numeric>

#include "base/limits.h"

namespace nb {
namespace {

constexpr uint32_t kRoundsAtOnce = 256;

bool is_worth_a_table(const Graph& graph, const Node& node) {
  return node.op != Op::Round && !(node.op == Op::ToFloat && graph[node.args[0]].op == Op::Round);
}

// Appends one table after another, each with a word for every round.
void fill_round_tables(Graph& graph, Id round, const Ids& nodes, Pool& pool) {
  const uint32_t count = graph[round].round_count();
  const size_t start = pool.size();
  if (start + nodes.size() * count > limits::kTableWords)
    fail_limit(graph.place_of(round), "the words in the tables of noises and loops", limits::kTableWords);
  pool.resize(start + nodes.size() * count);

  const Ids outputs = graph.substitute(nodes, {{round, make_input(graph, 0, Type::Int).id()}});
  const RoutinePtr routine = make_routine("rounds", borrowed(graph), outputs);
  for (uint32_t first = 0; first < count; first += kRoundsAtOnce) {
    Column numbers(std::min(kRoundsAtOnce, count - first));
    std::iota(numbers.begin(), numbers.end(), first);
    const std::vector<Column> columns = evaluate(*routine, {numbers}, numbers.size(), pool);
    for (size_t table = 0; table < nodes.size(); ++table) {
      for (size_t i = 0; i < numbers.size(); ++i)
        pool[start + table * count + first + i] = lane_bits(columns[table][i], graph[nodes[table]].type);
    }
  }
}

Value word_as(Type type, Value word) {
  return type == Type::Int ? word : type == Type::Float ? from_bits(word) : !equal(word, 0U);
}

}  // namespace

bool RoundDependence::is_all_it_has(Id id) {
  if (!graph_.is_in_loop(id)) return false;
  while (known_.size() <= id) known_.push_back(source_of(static_cast<Id>(known_.size())));
  return known_[id] == Source::OneRound;
}

RoundDependence::Source RoundDependence::source_of(Id id) const {
  const Node& node = graph_[id];
  const bool has_other_source = node.op == Op::Input || node.op == Op::Carried || node.op == Op::Items ||
                                node.op == Op::FieldRead || node.reads_filter() ||
                                (node.op == Op::Call && !graph_.callee(node)->fields_read.empty());
  const auto has_more = [&](Id arg) { return known_[arg] == Source::More; };
  if (has_other_source || graph_.open_rounds(id).size() > 1 || std::ranges::any_of(node.args, has_more))
    return Source::More;
  return graph_.is_in_loop(id) ? Source::OneRound : Source::Nothing;
}

std::unordered_map<Id, Id> tabulate_rounds(Graph& graph, const Ids& roots, Pool& pool) {
  // Find where the round's own arithmetic ends.
  RoundDependence by_round(graph);
  std::map<Id, std::set<Id>> wanted;  // by Round
  for (const Id id : graph.reachable(roots, [&](Id node) { return by_round.is_all_it_has(node); })) {
    for (const Id arg : graph[id].args) {
      if (by_round.is_all_it_has(arg) && is_worth_a_table(graph, graph[arg]))
        wanted[graph.open_rounds(arg)[0]].insert(arg);
    }
  }

  // Fill and read the tables of each loop.
  std::unordered_map<Id, Id> reads;
  for (const auto& [round, nodes] : wanted) {
    auto start = static_cast<uint32_t>(pool.size());
    fill_round_tables(graph, round, {nodes.begin(), nodes.end()}, pool);
    for (const Id id : nodes) {
      graph.current = graph[id].origin;
      reads[id] = word_as(graph[id].type, read(Value(graph, round) + start)).id();
      start += graph[round].round_count();
    }
  }
  graph.current = {};
  return reads;
}

}  // namespace nb
