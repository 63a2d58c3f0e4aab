#include "plan/whole_arguments.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/limits.h"

namespace nb {

std::unordered_map<Id, WholeArgument> find_whole_arguments(const Graph& graph, const Ids& roots) {
  const Ids ids = graph.reachable(roots);
  std::unordered_map<Id, int64_t> wanted;  // the unit that a node's users ask of it
  const auto want = [&](Id id, int64_t unit) {
    wanted[id] = std::min<int64_t>(std::lcm(std::max<int64_t>(wanted[id], 1), unit), limits::kPeriod);
  };

  // From users to their arguments, so that a divisor reaches the floors that are summed below it.
  std::unordered_map<Id, WholeArgument> found;
  for (auto id = ids.rbegin(); id != ids.rend(); ++id) {
    const Node& node = graph[*id];
    const int64_t unit = std::max<int64_t>(wanted[*id], 1);
    if (node.op == Op::Floor || node.op == Op::Fract) {
      WholeArgument& whole = found.try_emplace(node.args[0], WholeArgument{*id}).first->second;
      if (node.op == Op::Floor) whole.unit = std::lcm(whole.unit, unit);
    } else if (node.op == Op::Mod) {
      const double divisor = std::abs(graph.constant_of(node.args[1]).value_or(0));
      if (divisor >= 1 && divisor < limits::kPeriod && divisor == std::floor(divisor))
        want(node.args[0], static_cast<int64_t>(divisor));
    } else if (unit > 1 && (node.op == Op::Add || node.op == Op::Sub || node.op == Op::Neg)) {
      for (const Id arg : node.args) want(arg, unit);
    }
  }
  return found;
}

}  // namespace nb
