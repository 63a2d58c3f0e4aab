#include "plan/cross_fade.h"

#include "graph/filter_sources.h"
#include "plan/opacity.h"

namespace nb {
namespace {

constexpr double kFadeStart = 0.6;

Value defined_argument(Op op, const Values& args) {
  if (op == Op::Pow) return select(equal(floor(args[1]), args[1]), args[0], abs(args[0]));
  return abs(args[0]);
}

}  // namespace

Ids one_tile_back(Graph& graph, const Ids& roots, const TileAxis& axis, std::map<Id, Id> replacements) {
  for (const auto& [leaf_slot, shift] : axis.leaf_shifts)
    replacements[make_input(graph, leaf_slot).id()] = (make_input(graph, leaf_slot) - shift).id();

  const auto moved = [&](const Ids& ids) {
    return graph.rewrite(ids, [&](Id id, Node node) {
      if (const auto found = replacements.find(id); found != replacements.end()) return found->second;
      const bool needs_a_sign = node.op == Op::Sqrt || node.op == Op::Log2 || node.op == Op::Pow;
      if (needs_a_sign && node.args != graph[id].args)
        node.args[0] = defined_argument(node.op, values_in(graph, node.args)).id_in(graph);
      return graph.add(node);
    });
  };

  // A filter can be read at another place, but another time needs another filter.
  return axis.axis == kTimeAxis ? rewrite_through_filters(graph, roots, moved) : moved(roots);
}

Values cross_fade(const FadeCopy& own, const FadeCopy& earlier, Value progress, bool has_opacity) {
  const Value share = smoothstep(kFadeStart, 1.0, progress);
  const Values plain_shares = {1.0 - share, share};
  const auto opacity = [](const FadeCopy& copy) { return opacity_weight(copy.channels.back()); };

  Values faded = own.channels;
  for (size_t k = 0; k < faded.size(); ++k) {
    if (own.channels[k].id() == earlier.channels[k].id()) continue;
    const bool is_weighted = has_opacity && k + 1 < faded.size();
    const Values shares = is_weighted ? Values{(1.0 - share) * opacity(own), share * opacity(earlier)} : plain_shares;

    // A copy with no share must not matter even where it is infinite.
    const Values deviations = {select(share < 1.0, own.channels[k] - own.means[k], 0.0),
                               select(share > 0.0, earlier.channels[k] - earlier.means[k], 0.0)};
    const bool means_agree = own.means[k].id() == earlier.means[k].id();
    const Value mean =
        means_agree ? own.means[k] : dot(shares, {own.means[k], earlier.means[k]}) / (shares[0] + shares[1]);
    faded[k] = dot(normalized(shares), deviations) + mean;
  }
  return faded;
}

}  // namespace nb
