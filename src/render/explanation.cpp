#include "render/explanation.h"

#include <algorithm>

#include "cpu/cpu_backend.h"
#include "engine/filter_fields.h"

namespace nb {
namespace {

Json size_json(const Size3& size) { return Json::array_of(std::span(size).first(size[2] > 1 ? 3 : 2)); }

Json noise_json(const KernelChoice& choice, size_t count, const KernelSet& kernels) {
  const Place& place = choice.place;
  return Json::object({{"key", place.key},
                       {"expr", place.excerpt()},
                       {"noise", choice.noise},
                       {"count", count},
                       {"kernel", choice.kernel},
                       {"reason", choice.reason},
                       {"fused", choice.kernel != "general" || has_fused_kernel(kernels, *choice.routine)}});
}

// The octaves of a fractal that fared alike share an entry.
Json noises_json(const Plan& plan, const KernelSet& kernels) {
  std::vector<std::pair<const KernelChoice*, size_t>> groups;
  for (const KernelChoice& choice : plan.kernel_choices) {
    const auto alike = std::ranges::find_if(groups, [&](const auto& group) {
      const KernelChoice& other = *group.first;
      return other.place.source == choice.place.source && other.place.offset == choice.place.offset &&
             other.noise == choice.noise && other.kernel == choice.kernel && other.reason == choice.reason;
    });
    ++(alike != groups.end() ? *alike : groups.emplace_back(&choice, 0)).second;
  }
  Json noises = Json::array();
  for (const auto& [choice, count] : groups) noises.items.push_back(noise_json(*choice, count, kernels));
  return noises;
}

Json plan_json(const PlanPass& pass, const char* kind, const KernelSet& kernels) {
  const Plan& plan = *pass.plan;
  Json fields = Json::array();
  for (const InputField& field : plan.fields)
    fields.items.push_back(Json::object({{"name", field.name}, {"size", size_json(field.pixels->size)}}));
  Size3 tables{};
  for (const TableRef& table : plan.tables) ++tables[table.axis];

  const SamplingSpec& sampling = pass.sampling;
  return Json::object(
      {{"name", pass.name},
       {"kind", kind},
       {"size", size_json(sampling.window.size)},
       {"subsamples", count_of(sampling.window.subsamples)},
       {"faces", sampling.udim_tiles.empty() ? sampling.faces : 1},
       {"udim_tiles", sampling.udim_tiles.empty() ? 0 : sampling.faces},
       {"frames", sampling.frames},
       {"fields", fields},
       {"filters_sampled", plan.body->filters_sampled.size()},
       {"filters_probed", plan.body->filters_probed.size()},
       {"steps", plan.body->steps.size()},
       {"loops", static_cast<size_t>(std::ranges::count(plan.body->steps, Step::Kind::LoopBegin, &Step::kind))},
       {"axis_tables", Json::array_of(tables)},
       {"noise_table_bytes", plan.pool.size() * sizeof(uint32_t)},
       {"noises", noises_json(plan, kernels)}});
}

// Each comes after those that it reads.
void add_filter_passes(const PassGraph& graph, const DeviceSpec& device, Json& passes) {
  const FilterFields fields(graph, device);
  const FilterPasses& filtering = graph.filtering;
  std::map<uint32_t, std::string> names;
  std::set<size_t> listed_sources;
  std::set<uint32_t> for_device = fields.filters_for_device(graph.samples);
  for (const Reduction& reduction : graph.reductions) for_device.merge(fields.filters_for_device(reduction.pass));

  const std::function<std::string(const FilterInput&)> listed = [&](const FilterInput& input) {
    if (!input.filter) {
      const PlanPass& pass = filtering.sources[input.source].pass;
      if (!listed_sources.insert(input.source).second) return pass.name;
      for (const auto* read : {&pass.plan->body->filters_sampled, &pass.plan->body->filters_probed}) {
        for (const uint32_t filter : *read) listed({filter});
      }
      PlanPass widened = pass;
      const Box home = fields.home_of_source(input.source);
      widened.sampling.window.size = {home.size(0), home.size(1), home.size(2)};
      passes.items.push_back(plan_json(widened, "source", *device.kernels));
      return pass.name;
    }

    if (names.contains(*input.filter)) return names[*input.filter];
    const FilterPass& pass = filtering.filters.at(*input.filter);
    Words inputs;
    std::ranges::transform(pass.inputs, std::back_inserter(inputs), listed);
    const std::string name =
        (pass.spec.orders != Orders{} ? "slope" : pass.spec.name()) + " " + std::to_string(names.size() + 1);
    passes.items.push_back(Json::object({{"name", name},
                                         {"kind", "filter"},
                                         {"expr", pass.place.excerpt()},
                                         {"inputs", Json::array_of(inputs)},
                                         {"suits_device", for_device.contains(*input.filter)},
                                         {"kept_bytes", static_cast<size_t>(fields.bytes_of_filter(*input.filter))}}));
    return names[*input.filter] = name;
  };
  for (const auto& entry : filtering.filters) listed({entry.first});
}

Json mips_json(const MipPasses& mips, const std::string& file) {
  Json levels = Json::array();
  for (size_t level = 1; level < mips.levels; ++level) {
    const MipFilter filter(level_size(mips.size, level - 1), level_size(mips.size, level), mips.rules);
    const auto widest = [&](size_t axis) {
      return std::ranges::max(filter.margins(axis), {}, &std::vector<size_t>::size).size();
    };
    levels.items.push_back(Json::object({{"size", size_json(filter.size())}, {"rows_read", widest(1) * widest(2)}}));
  }
  return Json::object({{"name", "mips of " + file}, {"kind", "mips"}, {"levels", levels}});
}

}  // namespace

Json explain_passes(const Render& render) {
  const RenderPasses planned = render.passes();
  const KernelSet& kernels = *render.spec().device.kernels;
  Json passes = Json::array();
  add_filter_passes(planned.graph, render.spec().device, passes);
  for (const Reduction& reduction : planned.graph.reductions) {
    Json& pass = passes.items.emplace_back(plan_json(reduction.pass, "reduction", kernels));
    pass.add("runs", reduction.spans_frames ? "once, over every frame" : "for each frame");
  }

  Json& samples = passes.items.emplace_back(plan_json(planned.graph.samples, "plan", kernels));
  Words first_files;
  for (const Target& target : render.targets()) first_files.push_back(target.path(render.spec().sampling, 0).string());
  samples.add("writes", Json::array_of(first_files));

  for (size_t k = 0; k < planned.feeds.size(); ++k) {
    if (const std::optional<size_t> mips = planned.feeds[k].mips)
      passes.items.push_back(mips_json(planned.graph.mips[*mips], first_files[k]));
  }
  return passes;
}

}  // namespace nb
