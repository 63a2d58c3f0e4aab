#include "material/cross_faded.h"

#include <algorithm>

#include "plan/cross_fade.h"
#include "plan/opacity.h"

namespace nb {
namespace {

class Fader {
 public:
  Fader(Material& material, const SamplingSpec& sampling, const std::vector<TileAxis>& axes)
      : material_(material),
        graph_(*material.graph),
        axes_(axes),
        fields_(material.fields),
        surface_(surface_of(graph_, sampling, fields_)) {}

  Values faded(const Map& map) {
    const bool is_weighted = map.has_opacity && !graph_.constant_of(map.channels.back());
    FadeCopy own{values_in(graph_, map.channels), means_of(map.channels, is_weighted)};

    for (const TileAxis& axis : axes_) {
      // Another tile is taken to have the same means, but another time need not.
      Values earlier_means = own.means;
      std::map<Id, Id> replacements;
      if (axis.axis == kTimeAxis) {
        earlier_means = means_of(one_tile_back(graph_, map.channels, axis), is_weighted);
        for (size_t k = 0; k < own.means.size(); ++k) replacements[own.means[k].id()] = earlier_means[k].id();
      }
      const Ids earlier = one_tile_back(graph_, ids_in(graph_, own.channels), axis, replacements);
      own.channels = cross_fade(own, {values_in(graph_, earlier), earlier_means}, axis.carrier, is_weighted);
    }
    return own.channels;
  }

 private:
  // With `is_weighted`, a colour counts by its opacity.
  Values means_of(const Ids& ids, bool is_weighted) {
    Values channels = values_in(graph_, ids);
    const size_t alpha = channels.size() - 1;
    if (is_weighted) {
      channels.push_back(opacity_weight(channels[alpha]));
      for (size_t k = 0; k < alpha; ++k) channels[k] = channels[k] * channels.back();
    }

    const Ids placed = put_on(graph_, expand_derivatives(graph_, ids_in(graph_, channels), surface_), surface_);
    Values means = material_.add_survey({Statistic::Mean, placed, fields_});
    for (size_t k = 0; is_weighted && k < alpha; ++k) means[k] = means[k] / max(kLeastAlphaWeight, means.back());
    means.resize(ids.size());
    return means;
  }

  Material& material_;
  Graph& graph_;
  const std::vector<TileAxis>& axes_;
  InputFields fields_;  // with those that the surface reads
  Surface surface_;
};

}  // namespace

Material cross_faded(const Material& material, const SamplingSpec& sampling, const std::vector<TileAxis>& axes) {
  Material result = material;
  Fader fader(result, sampling, axes);
  for (Map& map : result.maps) {
    Values channels = fader.faded(map);
    if (map.type == MapType::Normal)
      std::ranges::copy(normalized({channels.begin(), channels.begin() + 3}), channels.begin());
    map.channels = ids_in(*result.graph, channels);
  }
  return result;
}

}  // namespace nb
