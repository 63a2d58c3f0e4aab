#include "render/filter_passes.h"

#include "material/filters.h"

namespace nb {
namespace {

class FilterPlanner {
 public:
  explicit FilterPlanner(const Texture& texture)
      : texture_(texture), graph_(*texture.graph), passes_{flat_image(texture.flat)} {}

  void add_filters_of(const Plan& plan) {
    for (const uint32_t filter : plan.body->filters_sampled) add_filter(filter);
    for (const uint32_t filter : plan.body->filters_probed) add_filter(filter);
  }

  FilterPasses take() { return std::move(passes_); }

 private:
  void add_filter(uint32_t number) {
    if (passes_.filters.contains(number)) return;
    FilterPass pass{graph_.filter(number), graph_.place_of_filter(number)};
    const FilterSpec& spec = pass.spec;
    if (spec.orders != Orders{}) {
      FilterSpec plain = spec;
      plain.orders = {};
      pass.inputs = {result_of(graph_.intern(plain).index)};
    } else {
      pass.inputs = {input_for(spec.values, spec.channel, pass.place)};
      for (size_t k = 0; k < spec.flow.size(); ++k) pass.inputs.push_back(input_for(spec.flow, k, pass.place));
    }
    passes_.filters.emplace(number, std::move(pass));
  }

  FilterInput result_of(uint32_t filter) {
    add_filter(filter);
    return {filter};
  }

  // Another filter's result needs no plan in between.
  FilterInput input_for(const Ids& values, size_t channel, const Place& place) {
    const Ids placed = placed_on_lattice(texture_, values);
    if (graph_[placed[channel]].op == Op::FilterSample) return result_of(graph_[placed[channel]].filter());
    if (!source_numbers_.contains(placed)) add_source(placed, place);
    return {std::nullopt, source_numbers_[placed], channel};
  }

  void add_source(const Ids& placed, const Place& place) {
    PlanPass pass{"", std::make_shared<Plan>(make_plan(texture_.graph, placed, texture_.fields)), {}, texture_.flat};
    for (size_t k = 0; k < placed.size(); ++k) pass.encodings.push_back({{k}});
    const Box& samples = passes_.image.samples;
    pass.sampling.window = {.size = {samples.size(0), samples.size(1), samples.size(2)}};
    add_filters_of(*pass.plan);

    source_numbers_[placed] = passes_.sources.size();
    pass.name = "source " + std::to_string(passes_.sources.size() + 1);
    passes_.sources.push_back({std::move(pass), place});
  }

  const Texture& texture_;
  Graph& graph_;
  FilterPasses passes_;
  std::map<Ids, size_t> source_numbers_;
};

}  // namespace

FilterPasses filter_passes(const Texture& texture, const PassGraph& passes) {
  FilterPlanner planner(texture);
  for (const Reduction& reduction : passes.reductions) planner.add_filters_of(*reduction.pass.plan);
  planner.add_filters_of(*passes.samples.plan);
  return planner.take();
}

}  // namespace nb
