#include "render/channel_list.h"

#include <algorithm>

#include "image/alpha.h"

namespace nb {

bool has_opacity(const TextureMap& map, const Request& request) {
  return has_alpha(map.type, map.channels.size()) && !request.packed_alpha;
}

size_t ChannelList::add(const TextureMap& map, const Ids& ids, Encoding encoding) {
  const Value alpha(*texture_.graph, map.channels.back());
  std::optional<Id> weight;
  if (has_opacity(map, request_) && !alpha.constant() && count_of(texture_.geometry.window.subsamples) > 1)
    weight = confine(alpha, kLeastAlphaWeight, 1.0).id();
  for (size_t k = 0; k < ids.size(); ++k)
    encoding.channels.push_back(channel(ids[k], k + 1 < ids.size() ? weight : std::nullopt));
  encodings.push_back(encoding);
  maps.push_back(&map);
  return encodings.size() - 1;
}

size_t ChannelList::channel(Id id, std::optional<Id> weight) {
  const std::pair wanted(id, weight);
  if (std::ranges::count(channels_, wanted) == 0) channels_.push_back(wanted);
  return static_cast<size_t>(std::ranges::find(channels_, wanted) - channels_.begin());
}

Plan ChannelList::plan() const {
  Graph& graph = *texture_.graph;
  Ids outputs(channels_.size());
  std::map<size_t, size_t> divisors;
  for (size_t k = 0; k < channels_.size(); ++k) {
    const auto [id, weight] = channels_[k];
    outputs[k] = weight ? (Value(graph, id) * Value(graph, *weight)).id() : id;
    if (!weight) continue;
    divisors[k] = outputs.size();
    outputs.push_back(*weight);
  }
  Plan plan = make_plan(texture_.graph, outputs, texture_.images);
  plan.divisors = divisors;
  return plan;
}

}  // namespace nb
