#include "graph/graph.h"

#include <algorithm>
#include <bit>

#include "base/hash.h"
#include "base/limits.h"
#include "graph/fold.h"
#include "graph/loop.h"

namespace nb {
namespace {

// About what a noise takes in operations and tables, once it is planned.
constexpr size_t kWorkOfANoise = 30;

// By bits, so that 0 and -0 stay apart, and a NaN equals itself.
uint64_t attribute_bits(const Attribute& attribute) {
  const auto bits_of = []<class Kind>(const Kind& held) -> uint64_t {
    if constexpr (std::is_empty_v<Kind>) {
      return 0;
    } else {
      return std::bit_cast<std::conditional_t<sizeof(Kind) == 4, uint32_t, uint64_t>>(held);
    }
  };
  return std::visit(bits_of, attribute);
}

uint64_t hash_of(const Node& node) {
  uint64_t hash = combine(attribute_bits(node.attribute), static_cast<uint8_t>(node.op));
  for (const Id arg : node.args) hash = scramble(hash + arg + 1);
  return hash;
}

bool same(const Node& a, const Node& b) {
  return a.op == b.op && a.type == b.type && a.args == b.args && a.attribute.index() == b.attribute.index() &&
         attribute_bits(a.attribute) == attribute_bits(b.attribute);
}

}  // namespace

Id Graph::add(Node node) {
  // Folding and ranking look at the arguments, so these cannot wait for the verifier.
  NB_ASSERT(node.args.size() == op_info(node.op).arity || op_info(node.op).arity == kAnyArity);
  for (const Id arg : node.args) NB_ASSERT(arg < nodes_.size());

  // Reuse a simpler or an equal node.
  if (const std::optional<Id> simpler = fold(*this, node)) return *simpler;
  if (node.op != Op::Constant) work_ += node.op == Op::Noise || node.op == Op::Lookup ? kWorkOfANoise : 1;
  const auto hash = static_cast<uint32_t>(hash_of(node) >> 32U);
  size_t at = hash & (by_hash_.size() - 1);
  for (; by_hash_[at].second != 0; at = (at + 1) & (by_hash_.size() - 1)) {
    if (by_hash_[at].first == hash && same(nodes_[by_hash_[at].second - 1], node)) return by_hash_[at].second - 1;
  }

  // Else append it, with an origin that ranks no lower than its arguments.
  if (nodes_.size() >= limits::kGraphNodes) {
    fail_limit(current_place(), "the graph size in operations, after tiling and derivatives", limits::kGraphNodes);
  }
  const auto id = static_cast<Id>(nodes_.size());
  node.origin = current;
  if (current.rank == 0) node.origin.rank = id + 1;
  if (node.args.empty()) node.origin = {node.op == Op::Input ? 0 : current.place, 0, 1};
  for (const Id arg : node.args) node.origin.rank = std::max(node.origin.rank, nodes_[arg].origin.rank);
  node.scope = scope_of(node, id);
  nodes_.push_back(std::move(node));

  by_hash_[at] = {hash, id + 1};
  if (2 * nodes_.size() > by_hash_.size()) grow_table();
  return id;
}

// A node lies in every loop that its arguments lie in. A Round opens a loop, and a Loop closes it.
uint32_t Graph::scope_of(const Node& node, Id id) {
  if (!has_loops() && node.op != Op::Round) return 0;
  Ids rounds;
  for (const Id arg : node.args) rounds.insert(rounds.end(), open_rounds(arg).begin(), open_rounds(arg).end());
  if (node.op == Op::Round) rounds.push_back(id);
  if (node.op == Op::Loop) std::erase(rounds, round_of_head(*this, node.args.at(0)));
  if (rounds.empty()) return 0;

  std::ranges::sort(rounds);
  rounds.erase(std::unique(rounds.begin(), rounds.end()), rounds.end());
  const auto [entry, fresh] = scope_numbers_.try_emplace(rounds, static_cast<uint32_t>(scopes_.size()));
  if (fresh) scopes_.push_back(rounds);
  return entry->second;
}

void Graph::grow_table() {
  std::vector<std::pair<uint32_t, Id>> larger(4 * by_hash_.size());
  for (const auto& entry : by_hash_) {
    if (entry.second == 0) continue;
    size_t at = entry.first & (larger.size() - 1);
    while (larger[at].second != 0) at = (at + 1) & (larger.size() - 1);
    larger[at] = entry;
  }
  by_hash_ = std::move(larger);
}

std::optional<double> Graph::constant_of(Id id) const {
  if (nodes_[id].op != Op::Constant) return std::nullopt;
  return nodes_[id].number();
}

Ids Graph::reachable(const Ids& roots, const std::function<bool(Id)>& stop) const {
  std::vector<bool> seen(nodes_.size());
  Ids found;
  const auto visit = [&](Id id) {
    if (seen[id]) return;
    seen[id] = true;
    if (!stop || !stop(id)) found.push_back(id);
  };
  for (const Id root : roots) {
    NB_ASSERT(root < nodes_.size());
    visit(root);
  }
  for (size_t done = 0; done < found.size();) {
    const Id id = found[done++];
    for (const Id arg : nodes_[id].args) visit(arg);
  }
  std::ranges::sort(found);
  return found;
}

Ids Graph::rewrite(const Ids& roots, const std::function<Id(Id, Node)>& rule) {
  const Origin outer = current;
  Ids rebuilt(nodes_.size());
  for (const Id id : reachable(roots)) {
    Node node = nodes_[id];
    for (Id& arg : node.args) arg = rebuilt[arg];
    current = node.origin;
    rebuilt[id] = rule(id, std::move(node));
  }
  current = outer;
  Ids results;
  for (const Id root : roots) results.push_back(rebuilt[root]);
  return results;
}

Ids Graph::substitute(const Ids& roots, const std::map<Id, Id>& replacements) {
  return rewrite(roots, [&](Id id, Node node) {
    const auto found = replacements.find(id);
    return found != replacements.end() ? found->second : add(std::move(node));
  });
}

NoiseIndex Graph::intern(const NoiseSpec& spec) {
  const auto [entry, fresh] = spec_numbers_.emplace(spec, static_cast<uint32_t>(specs_.size()));
  if (fresh) specs_.push_back(spec);
  return {entry->second};
}

LookupIndex Graph::intern(const LookupSpec& spec) {
  const auto [entry, fresh] = lookup_numbers_.emplace(spec, static_cast<uint32_t>(lookups_.size()));
  if (fresh) lookups_.push_back(spec);
  return {entry->second};
}

FilterIndex Graph::intern(const FilterSpec& spec) {
  const auto [entry, fresh] = filter_numbers_.emplace(spec, static_cast<uint32_t>(filters_.size()));
  if (fresh) filters_.emplace_back(spec, current.place);
  return {entry->second};
}

RoutineIndex Graph::intern(const std::shared_ptr<const Routine>& routine) {
  const auto index = static_cast<size_t>(std::ranges::find(routines_, routine) - routines_.begin());
  if (index == routines_.size()) routines_.push_back(routine);
  return {static_cast<uint32_t>(index)};
}

void Graph::set_label(Id id, const std::string& label) {
  if (nodes_[id].args.empty()) return;
  nodes_[id].origin.label = static_cast<uint32_t>(labels.size());
  labels.push_back(label);
}

}  // namespace nb
