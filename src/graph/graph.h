// An append-only graph of scalar operations. Equal nodes are shared, and constants fold as they are added.
// A node's arguments always have smaller ids, so id order is an order of evaluation.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/error.h"
#include "graph/lookup_spec.h"
#include "graph/noise_spec.h"
#include "graph/ops.h"

namespace nb {

using Id = uint32_t;
using Ids = std::vector<Id>;
struct Routine;

// Where a node comes from. Passes hand it on to the nodes they make.
struct Origin {
  uint32_t place = 0;
  uint32_t label = 0;
  // Sorting by rank keeps a derivative next to its value, which shortens the lives of both.
  uint32_t rank = 0;
};

struct Node {
  Op op = Op::Constant;
  Type type = Type::Float;
  uint32_t attribute = 0;  // input slot, result number, direction, or an index into one of the graph's tables
  Ids args{};
  double value = 0;  // an Int holds its unsigned value, a Bool 0 or 1
  Origin origin{};
};

// Runs `count` times. Each Carried node starts at its argument and then takes its `next`. Loops do not nest.
struct Loop {
  uint32_t count = 0;
  Ids carried{};
  Ids next{};
  // Where this fails, a round changes nothing but its number, so a back end may skip the rest of it.
  std::optional<Id> worthwhile{};
};

class Graph {
 public:
  Id add(Node node);
  Id constant(double value, Type type = Type::Float) { return add({Op::Constant, type, 0, {}, value}); }
  const Node& operator[](Id id) const { return nodes_[id]; }
  size_t size() const { return nodes_.size(); }
  std::optional<double> constant_of(Id id) const;

  // The nodes that the roots need, in order. `stop` leaves a node and what only it needs out.
  Ids reachable(const Ids& roots, const std::function<bool(Id)>& stop = {}) const;
  // Rebuilds what the roots need. `rule` gets each old id and its node with the arguments already rebuilt.
  Ids rewrite(const Ids& roots, const std::function<Id(Id, Node)>& rule);
  Ids substitute(const Ids& roots, const std::map<Id, Id>& replacements);

  uint32_t intern(const NoiseSpec& spec);
  uint32_t intern(const LookupSpec& spec);
  uint32_t intern(const std::shared_ptr<const Routine>& routine);
  const NoiseSpec& spec(const Node& noise) const { return specs_[noise.attribute]; }
  const LookupSpec& lookup_spec(const Node& lookup) const { return lookups_[lookup.attribute]; }
  const std::shared_ptr<const Routine>& callee(const Node& call) const { return routines_[call.attribute]; }
  const Place& place_of(Id id) const { return places[nodes_[id].origin.place]; }
  void set_label(Id id, const std::string& label);

  std::vector<Loop> loops;
  std::vector<Place> places{1};
  std::vector<std::string> labels{1};
  Origin current;  // given to new nodes; a rank of 0 means "after everything so far"

 private:
  void grow_table();

  std::deque<Node> nodes_;  // references stay valid while nodes are added
  // An open hash table: the upper half of a node's hash, and its id plus one. Empty places are 0.
  std::vector<std::pair<uint32_t, Id>> by_hash_{64};
  std::deque<NoiseSpec> specs_;
  std::map<NoiseSpec, uint32_t> spec_numbers_;
  std::deque<LookupSpec> lookups_;
  std::map<LookupSpec, uint32_t> lookup_numbers_;
  std::vector<std::shared_ptr<const Routine>> routines_;
};

}  // namespace nb
