// Keeps a coordinate exact within a loop. In x * 3 + k * 1.7, float32 would lose the fraction once k is large. So the
// host splits each term in double, and the loop adds the whole parts and the fractions apart.
#pragma once

#include "plan/axis_masks.h"
#include "plan/round_tables.h"

namespace nb {

struct SplitCoordinate {
  Value whole = 0.0;
  Value cell = 0U;       // the same as an Int, less any whole periods
  Value fraction = 0.0;  // the rest, which is small but may be more than 1
};

class RoundSplitter {
 public:
  RoundSplitter(Graph& graph, AxisMasks& masks) : graph_(graph), masks_(masks), by_round_(graph) {}

  // Only for a coordinate in a loop that is made by sums and products of what follows one image axis or one round.
  std::optional<SplitCoordinate> operator()(Id coordinate, double period = 0);
  bool depends_on_round_alone(Id id) { return by_round_.is_all_it_has(id); }

 private:
  // The host knows both factors. Either may be 1.
  struct Product {
    Value of_axis = 1.0;
    Value of_round = 1.0;
  };
  using Sum = std::optional<std::vector<Product>>;

  Sum expanded(Id id, int depth);
  Sum expand(Id id, int depth);
  Sum plus(Sum a, const Sum& b);
  Sum times(const Sum& a, const Sum& b);
  bool merge(Product& into, const Product& other);
  bool is_known(Value value);

  Graph& graph_;
  AxisMasks& masks_;
  RoundDependence by_round_;
  std::map<std::pair<Id, int>, Sum> expanded_;
};

}  // namespace nb
