// Reaches through Filtered nodes to what they filter.
#pragma once

#include "graph/value.h"

namespace nb {

// The numbers of the filters that the roots read, directly or through other filters. Each comes after those that it
// reads.
std::vector<uint32_t> filters_behind(const Graph& graph, const Ids& roots);
// The roots, and then the sources of all those filters.
Ids with_filter_sources(const Graph& graph, Ids roots);
// Applies one rewrite to all of those at once, and makes the roots read filters of the rewritten sources.
Ids rewrite_through_filters(Graph& graph, const Ids& roots, const std::function<Ids(const Ids&)>& rewrite);

// For values that will be put on the flat image's own samples: what reads a filter at p becomes a FilterSample.
Ids with_filter_samples(Graph& graph, const Ids& roots);

}  // namespace nb
