// The body of a loop over items, taken apart into what depends on the item alone and what must run for each sample.
#pragma once

#include <unordered_map>

#include "graph/items.h"
#include "plan/axis_masks.h"

namespace nb {

class ScatterBody {
 public:
  // The loop is lowered.
  ScatterBody(const Graph& graph, Id loop, AxisMasks& masks);

  // What the body takes from outside the loop, constants apart.
  const Ids& outside() const { return outside_; }
  // The types of the results of item_values.
  std::vector<Type> item_types() const;

  // Each records its part of the body into another graph.
  Values item_values(Graph& into, const Values& outside, const Values& centre, Value id) const;
  Values next_state(Graph& into, const Values& outside, const Values& item_values, const Values& offset,
                    const Values& state) const;

 private:
  using Copies = std::unordered_map<Id, Value>;

  bool is_inside(Id id) const;
  bool is_of_the_head(Id id) const { return graph_[id].op == Op::Result && graph_[id].args[0] == loop_.head; }
  bool is_own_variable(Id id) const { return std::ranges::count(loop_.carried, id) > 0; }
  void find_item_values(const Ids& body, AxisMasks& masks);
  Copies copies_of_outside(const Values& outside) const;
  Values copy(Graph& into, const Ids& roots, Copies copies) const;

  const Graph& graph_;
  LoopParts loop_;
  Ids rounds_around_;
  Ids outside_;
  Ids head_results_;
  Ids item_values_;
};

}  // namespace nb
