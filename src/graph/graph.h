// This folder holds the one form in which all arithmetic is kept: an append-only graph of scalar operations.
//
//   code on Values (value.h) -> nodes (node.h, ops.h), folded as they are added (fold.h)
//     -> rewrites, such as derivatives (differentiate.h), which add nodes and return new roots
//     -> a Routine (routine.h): what some outputs need, verified (verify.h) and put in order
//     -> run in double on the host (evaluate.h), run on lanes, or printed
//
// Equal nodes are shared. A node's arguments always have smaller ids, so id order is an order of evaluation.
// Loops are nodes like any other (loop.h).
#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/error.h"
#include "graph/filter_spec.h"
#include "graph/lookup_spec.h"
#include "graph/node.h"
#include "graph/noise_spec.h"

namespace nb {

struct Routine;

class Graph {
 public:
  // The id of this node, of an equal one, or of a simpler one that stands for it.
  Id add(Node node);
  Id constant(double value, Type type = Type::Float) { return add({Op::Constant, type, ConstantNumber{value}}); }
  const Node& operator[](Id id) const { return nodes_[id]; }
  size_t size() const { return nodes_.size(); }
  std::optional<double> constant_of(Id id) const;

  // The Round of each loop in whose body the node lies, in order of their ids.
  const Ids& open_rounds(Id id) const { return scopes_[nodes_[id].scope]; }
  bool is_in_loop(Id id) const { return nodes_[id].scope != 0; }
  bool is_in_loop(Id id, Id round) const { return std::ranges::binary_search(open_rounds(id), round); }
  bool has_loops() const { return scopes_.size() > 1; }
  // How many nodes other than constants were asked for, whether or not they were there already. A noise counts as
  // several.
  size_t work() const { return work_; }

  // The nodes that the roots need, in order. `stop` leaves a node and what only it needs out.
  Ids reachable(const Ids& roots, const std::function<bool(Id)>& stop = {}) const;
  // Rebuilds what the roots need. `rule` gets each old id and its node with the arguments already rebuilt.
  Ids rewrite(const Ids& roots, const std::function<Id(Id, Node)>& rule);
  Ids substitute(const Ids& roots, const std::map<Id, Id>& replacements);

  NoiseIndex intern(const NoiseSpec& spec);
  LookupIndex intern(const LookupSpec& spec);
  // A new filter takes the current place. It comes after every filter that its sources read.
  FilterIndex intern(const FilterSpec& spec);
  RoutineIndex intern(const std::shared_ptr<const Routine>& routine);
  const NoiseSpec& spec(const Node& node) const {
    return specs_[node.attribute_of<NoiseIndex>(node.op == Op::Items ? Op::Items : Op::Noise).index];
  }
  const LookupSpec& lookup_spec(const Node& lookup) const {
    return lookups_[lookup.attribute_of<LookupIndex>(Op::Lookup).index];
  }
  const std::shared_ptr<const Routine>& callee(const Node& call) const {
    return routines_[call.attribute_of<RoutineIndex>(Op::Call).index];
  }
  const FilterSpec& filter(uint32_t number) const { return filters_.at(number).first; }
  const Place& place_of_filter(uint32_t number) const { return places[filters_.at(number).second]; }
  bool has_filters() const { return !filters_.empty(); }
  bool has(FilterIndex filter) const { return filter.index < filters_.size(); }
  bool has(NoiseIndex noise) const { return noise.index < specs_.size(); }
  bool has(LookupIndex lookup) const { return lookup.index < lookups_.size(); }
  bool has(RoutineIndex routine) const { return routine.index < routines_.size(); }
  const Place& place_of(Id id) const { return places[nodes_[id].origin.place]; }
  const Place& current_place() const { return places[current.place]; }
  void set_label(Id id, const std::string& label);

  std::vector<Place> places{1};        // the first is for nodes that come from nowhere
  std::vector<std::string> labels{1};  // names from a preset; the first is empty
  Origin current;                      // given to new nodes; a rank of 0 means "after everything so far"

 private:
  void grow_table();
  uint32_t scope_of(const Node& node, Id id);

  std::deque<Node> nodes_;  // references stay valid while nodes are added
  // An open hash table: the upper half of a node's hash, and its id plus one. Empty entries are 0. Its size is a power
  // of two, and it is at most half full.
  std::vector<std::pair<uint32_t, Id>> by_hash_{64};
  size_t work_ = 0;
  std::deque<Ids> scopes_{1};  // the first is empty
  std::map<Ids, uint32_t> scope_numbers_{{Ids{}, 0}};
  std::deque<NoiseSpec> specs_;
  std::map<NoiseSpec, uint32_t> spec_numbers_;
  std::deque<LookupSpec> lookups_;
  std::map<LookupSpec, uint32_t> lookup_numbers_;
  std::deque<std::pair<FilterSpec, uint32_t>> filters_;  // each with its place
  std::map<FilterSpec, uint32_t> filter_numbers_;
  std::vector<std::shared_ptr<const Routine>> routines_;
};

}  // namespace nb
