#include "graph/filter_sources.h"

#include <set>

namespace nb {

std::vector<uint32_t> filters_behind(const Graph& graph, const Ids& roots) {
  std::set<uint32_t> found;
  for (Ids waiting = graph.has_filters() ? roots : Ids{}; !waiting.empty();) {
    Ids sources;
    for (const Id id : graph.reachable(waiting)) {
      if (!graph[id].reads_filter() || !found.insert(graph[id].filter()).second) continue;
      for (const Id source : graph.filter(graph[id].filter()).sources()) sources.push_back(source);
    }
    waiting = sources;
  }
  return {found.begin(), found.end()};
}

Ids with_filter_sources(const Graph& graph, Ids roots) {
  for (const uint32_t filter : filters_behind(graph, roots)) {
    for (const Id source : graph.filter(filter).sources()) roots.push_back(source);
  }
  return roots;
}

Ids rewrite_through_filters(Graph& graph, const Ids& roots, const std::function<Ids(const Ids&)>& rewrite) {
  const std::vector<uint32_t> filters = filters_behind(graph, roots);
  if (filters.empty()) return rewrite(roots);
  const Ids rewritten = rewrite(with_filter_sources(graph, roots));

  // A filter is interned anew where it is first read, so that it takes that place. Its sources are done by then.
  std::map<uint32_t, FilterSpec> successors;
  const auto relinked = [&](size_t first, size_t count) {
    const auto begin = rewritten.begin() + static_cast<std::ptrdiff_t>(first);
    return graph.rewrite({begin, begin + static_cast<std::ptrdiff_t>(count)}, [&](Id /*original*/, Node node) {
      if (node.reads_filter()) node.attribute = graph.intern(successors.at(node.filter()));
      return graph.add(std::move(node));
    });
  };

  size_t next = roots.size();
  for (const uint32_t filter : filters) {
    FilterSpec spec = graph.filter(filter);
    for (Ids* const sources : {&spec.values, &spec.flow}) {
      *sources = relinked(next, sources->size());
      next += sources->size();
    }
    successors.emplace(filter, spec);
  }
  return relinked(0, roots.size());
}

Ids with_filter_samples(Graph& graph, const Ids& roots) {
  if (!graph.has_filters()) return roots;
  return graph.rewrite(roots, [&](Id /*original*/, Node node) {
    if (node.op == Op::Filtered && node.args == graph.filter(node.filter()).own_point)
      node = {Op::FilterSample, Type::Float, node.attribute};
    return graph.add(std::move(node));
  });
}

}  // namespace nb
