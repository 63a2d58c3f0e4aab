// The linear part of a node: how fast it moves from one sample to the next, leaving warps aside.
#pragma once

#include "graph/graph.h"

namespace nb {

struct Linear {
  double offset = 0;
  std::array<double, 3> rate{};  // per sample along each image axis
  bool exact = false;            // nothing but the rates makes it vary within an image
  bool by_round = false;         // the rates change from one round of a loop to the next, and so are not known

  double fastest() const;
  bool uniform() const { return exact && fastest() == 0; }
};

class LinearAnalysis {
 public:
  // `inputs` is keyed by slot. Other inputs count as the same across an image.
  LinearAnalysis(const Graph& graph, std::map<uint32_t, Linear> inputs) : graph_(graph), inputs_(std::move(inputs)) {}
  Linear operator()(Id id);

 private:
  Linear analyse(const Node& node) const;
  bool has_rates_by_round(const Node& node) const;

  const Graph& graph_;
  std::map<uint32_t, Linear> inputs_;
  std::vector<Linear> known_;
};

}  // namespace nb
