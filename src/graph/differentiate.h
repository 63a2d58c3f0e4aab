// Forward-mode differentiation.
#pragma once

#include "graph/loop.h"

namespace nb {

// Derivatives along one direction. Integers and comparisons count as constant.
class Differentiator {
 public:
  // `seeds` gives the derivatives of the inputs; all others are zero.
  Differentiator(Graph& graph, const std::map<Id, Value>& seeds);
  // A value within a loop must not depend on that loop's variables. Only the whole loop has their slopes.
  Value operator()(Value value);

 private:
  bool is_for_outer(Id id) const { return outer_ != nullptr && !graph_.is_in_loop(id, round_); }
  Value slope_of(Id id);
  Value derive(Id id);
  Value derive_result(const Node& result);
  Values derive_loop(LoopParts loop);

  Graph& graph_;
  std::unordered_map<Id, Value> known_;
  std::unordered_map<Id, Values> loop_slopes_;  // of each Loop's results

  // For the body of a loop: its Round, and who has the slopes of everything else.
  Id round_ = 0;
  Differentiator* outer_ = nullptr;
};

// `value`, differentiated orders[a] times by inputs[a].
Value partial(Value value, const Values& inputs, const Orders& orders);

}  // namespace nb
