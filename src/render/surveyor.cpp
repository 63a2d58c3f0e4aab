#include "render/surveyor.h"

#include <algorithm>
#include <cmath>

#include "graph/leaves.h"
#include "render/sweep.h"

namespace nb {
namespace {

// Spreads the few samples of the lattice over the whole box, whatever its size and region.
Ids stretched(Graph& graph, const Ids& values, const Geometry& lattice) {
  std::map<Id, Id> replacements;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Value place = (leaf(graph, Leaf::Pixel, axis) + 0.5) *
                        (static_cast<double>(lattice.size[axis]) / static_cast<double>(lattice.window.size[axis]));
    replacements[leaf(graph, Leaf::Sample, axis).id()] = (place - 0.5).id();
    replacements[leaf(graph, Leaf::Pixel, axis).id()] = floor(place).id();
  }
  return graph.substitute(values, replacements);
}

// Leaves out what is not finite: the render itself may never land on that point.
struct Tally {
  double sum = 0;
  size_t count = 0;
  double low = 0;
  double high = 0;

  void add(const std::vector<float>& values) {
    for (const double value : values) {
      if (!std::isfinite(value)) continue;
      low = count == 0 ? value : std::min(low, value);
      high = count == 0 ? value : std::max(high, value);
      sum += value;
      ++count;
    }
  }
};

}  // namespace

Surveyor::Surveyor(const Texture& texture) : texture_(texture), lattice_(texture.geometry) {
  lattice_.window = {{}, lattice_.is_volume ? Size3{23, 23, 11} : Size3{67, 67, 1}};
  lattice_.frames = lattice_.faces = 1;
  lattice_.is_animated = false;
  for (const Survey& survey : texture.surveys)
    plans_.push_back(make_plan(texture.graph, stretched(*texture.graph, survey.values, lattice_), texture.images));
}

std::vector<double> Surveyor::operator()(double time) { return first_results(plans_.size(), time); }

std::vector<double> Surveyor::first_results(size_t survey_count, double time) {
  const Geometry& geometry = texture_.geometry;
  std::vector<double> all;
  for (size_t survey = 0; survey < survey_count; ++survey) {
    const bool spans_frames = texture_.surveys[survey].spans_frames;
    std::vector<double>& results = results_[{survey, spans_frames ? 0 : time}];
    if (results.empty()) {
      std::vector<double> times;
      for (size_t frame = 0; frame < (spans_frames ? geometry.frames : 1); ++frame)
        times.push_back(spans_frames ? geometry.moment(frame, 0).time : time);
      results = take(survey, times);
    }
    all.insert(all.end(), results.begin(), results.end());
  }
  return all;
}

std::vector<double> Surveyor::take(size_t survey, const std::vector<double>& times) {
  std::vector<Tally> tallies(texture_.surveys[survey].values.size());
  for (const double time : times) {
    Geometry lattice = lattice_;
    lattice.time = time;
    const std::vector<FloatImage> images = collect_channels(plans_[survey], lattice, first_results(survey, time));
    for (size_t k = 0; k < images.size(); ++k) tallies[k].add(images[k].values);
  }

  std::vector<double> results;
  for (const Tally& tally : tallies) {
    if (texture_.surveys[survey].statistic == Survey::Statistic::Range) {
      results.insert(results.end(), {tally.low, tally.high});
    } else {
      results.push_back(tally.sum / static_cast<double>(std::max<size_t>(tally.count, 1)));
    }
  }
  return results;
}

}  // namespace nb
