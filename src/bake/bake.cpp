#include "bake/bake.h"

#include <algorithm>
#include <numeric>

#include "base/assert.h"
#include "base/hash.h"
#include "base/version.h"
#include "image/compare.h"
#include "output/depfile.h"
#include "platform/cores.h"
#include "platform/disk.h"
#include "preset/options.h"
#include "settle/settle.h"

namespace nb {
namespace {

using enum BakeJob::State;

// In samples. A smaller job has too few bands to keep many threads busy.
constexpr double kSmallJob = 1 << 20;
constexpr size_t kMostKeptNodes = 1'500'000;

uint64_t program_key() {
  uint64_t key = hash_bytes(kVersion);
  for (const BuiltInPreset& preset : built_in_presets()) key = hash_bytes(preset.text, key);
  return key;
}

// The order of keys means nothing, and neither does who does the work.
uint64_t options_key(const Json& options, uint64_t key) {
  for (const RenderOption& option : render_options()) {
    const Json* const value = option.group == RenderOption::kHardware ? nullptr : options.find(option.name);
    if (value != nullptr) key = hash_bytes(option.name + value->compact(), key);
  }
  return scramble(key + 1);
}

// Even a hardware option can change a file's name, as a placeholder.
uint64_t labels_key(const Job& job, uint64_t key) {
  for (const auto& [name, label] : job.labels) key = hash_bytes(label, hash_bytes(name, key));
  return key;
}

// Most jobs are the same wherever the project lies and from wherever it is baked. These are the exceptions.
uint64_t location_key(const Job& job, uint64_t key) {
  const Request& request = job.request;
  // The ledger keeps paths from the manifest, and an absolute one does not move with it.
  if (request.depfile.is_absolute() ||
      std::ranges::any_of(request.outputs, [](const Output& output) { return output.file.value.starts_with('/'); }))
    key = hash_bytes(final_target(request.folder / ".").string(), key);
  if (request.depfile.empty()) return key;
  // A depfile spells out paths from the working folder.
  key = hash_bytes(without_detours(request.depfile).string(), key);
  const std::vector<fs::path> inputs = job.input_files();
  for (const fs::path& input : inputs) key = hash_bytes(without_detours(input).string(), key);
  return inputs.empty() ? hash_bytes(program_path().string(), key) : key;
}

// A pipe cannot be hashed without being used up.
bool reads_a_stream(const BakeJob& job) {
  std::error_code error;
  return std::ranges::any_of(job.inputs, [&](const fs::path& input) { return fs::is_other(input, error); });
}

bool is_reusable(const Record& record, const BakeJob& job, bool strict) {
  if (record.warned && strict) return false;
  return (record.doubtful_device.empty() || record.doubtful_device == job.device) && !reads_a_stream(job);
}

int shared_threads(const std::vector<BakeJob>& jobs) {
  size_t fewest = SIZE_MAX;
  for (const BakeJob& job : jobs) {
    if (job.threads > 0) fewest = std::min(fewest, job.threads);
  }
  return static_cast<int>(fewest != SIZE_MAX ? fewest : platform::usable_cores());
}

void compare(BakeJob& job, const Outcome& outcome) {
  std::map<fs::path, const Target*> targets;
  for (const PlannedFile& file : job.render->files()) targets[file.path] = file.target;
  for (size_t k = 0; k < outcome.paths.size(); ++k) {
    const fs::path& path = outcome.paths[k];
    const fs::path& fresh = outcome.drafts[k]->draft();
    std::error_code error;
    if (!fs::is_regular_file(path, error)) {
      job.missing.push_back(path);
    } else if (!(targets[path] != nullptr ? same_samples(path, fresh, targets[path]->format)
                                          : same_bytes(path, fresh))) {
      job.different.push_back(path);
    }
  }
  job.state = job.missing.empty() && job.different.empty() ? Same : Differs;
}

// For work inside an OpenMP region, which no exception may leave.
void attempt(BakeJob& job, const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    job.failure = error;
  } catch (const BrokenInvariant& error) {
    job.failure = Error(Exit::Internal, {std::string("internal error: ") + error.what()});
  } catch (const std::exception& error) {
    job.failure = Error(Exit::BadInput, {std::string("cannot go on: ") + error.what()});
  }
  if (job.failure) job.state = Failed;
}

}  // namespace

Bake::Bake(const fs::path& manifest, const Json& json, BakeOptions options)
    : options_(std::move(options)), ledger_(manifest) {
  for (Order& order : read_manifest(json, manifest.parent_path())) jobs_.push_back({std::move(order)});
  identify_jobs();
  deal_shards();
  threads_ = shared_threads(jobs_);
#pragma omp parallel for schedule(dynamic, 4) num_threads(threads_)
  for (BakeJob& job : jobs_) attempt(job, [&] { validate(job); });
  for (const BakeJob& job : jobs_) {
    if (job.failure && job.failure->code() == Exit::BadInput) throw Error(*job.failure);
  }
  check_collisions(manifest);
}

void Bake::identify_jobs() {
  std::map<std::pair<bool, std::string>, std::shared_ptr<const Preset>> presets;
  std::map<fs::path, uint64_t> contents;
  const uint64_t program = program_key();
  for (BakeJob& job : jobs_) {
    Order& order = job.order;
    for (size_t k = 0; k < options_.hardware.keys.size(); ++k)
      order.options.set(options_.hardware.keys[k], options_.hardware.items[k]);
    std::shared_ptr<const Preset>& preset = presets[{order.is_expression, order.source.value}];
    if (!preset) preset = load_preset(order);
    job.preset = preset;
    const Job resolved = make_job(order, preset);
    const Request& request = resolved.request;
    const auto subsamples =
        static_cast<double>(request.samples * request.samples * (request.is_volume ? request.samples : 1));
    job.cost = static_cast<double>(count_of(request.region ? request.region->size : request.size)) * subsamples *
               static_cast<double>(std::max<size_t>(request.frames, 1));
    // A position map sets the size, and has not been read yet. Nor has a mesh, which may be large.
    job.is_small = job.cost <= kSmallJob && request.positions.empty() && request.mesh.empty();
    job.threads = request.threads;
    job.device = request.device;
    job.inputs = resolved.input_files();
    job.key = options_key(
        order.options,
        options_key(*order.defaults, hash_bytes((order.is_expression ? "e" : "p") + order.source.value, program)));
    job.key = location_key(resolved, labels_key(resolved, job.key));
    for (const fs::path& input : job.inputs) {
      if (!contents.contains(input)) contents[input] = hash_file(input).value_or(0);
      job.key = combine(job.key, contents[input]);
    }
  }
}

// The largest job goes to the lightest shard. Only the manifest and its presets count, never what is already made.
void Bake::deal_shards() {
  if (options_.shards == 1) return;
  std::vector<size_t> order(jobs_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](size_t k) { return jobs_[k].cost; });
  std::set<std::pair<double, size_t>> loads;
  for (size_t shard = 0; shard < options_.shards; ++shard) loads.emplace(0, shard);
  for (const size_t k : order) {
    const auto [load, shard] = loads.extract(loads.begin()).value();
    jobs_[k].is_mine = shard == options_.shard;
    loads.emplace(load + jobs_[k].cost, shard);
  }
}

void Bake::validate(BakeJob& job) {
  if (const auto record = options_.force || options_.check ? std::nullopt : ledger_.recall(job.key);
      record && is_reusable(*record, job, options_.strict)) {
    job.files = record->files;
    job.state = Current;
    return;
  }
  auto render = std::make_unique<Render>(settle_render(make_job(job.order, job.preset)));
  for (const PlannedFile& file : render->files()) {
    if (is_stream(file.path))
      fail(job.order.source.place, "a bake writes only files, and " + quote(file.path.string()) + " is not one");
    job.files.push_back(file.path);
  }
  const Texture& texture = render->texture();
  if (job.is_mine && texture.fields.empty() && (kept_nodes_ += texture.graph->size() + 100) < kMostKeptNodes)
    job.render = std::move(render);
}

void Bake::check_collisions(const fs::path& manifest) const {
  std::map<fs::path, size_t> writers;
  for (size_t k = 0; k < jobs_.size(); ++k) {
    for (const fs::path& file : jobs_[k].files) {
      const auto [earlier, fresh] = writers.emplace(final_target(file), k);
      if (fresh) continue;
      const Place& other = jobs_[earlier->second].order.options.place();
      fail(jobs_[k].order.options.place(),
           "two jobs would write " + quote(file.string()) + ": this one and " +
               (other.key == jobs_[k].order.options.place().key ? "another of its matrix" : other.key),
           "tell them apart with a placeholder such as {seed}");
    }
  }
  std::set<fs::path> inputs = {manifest};
  for (const BakeJob& job : jobs_) inputs.insert(job.inputs.begin(), job.inputs.end());
  for (const fs::path& input : inputs) {
    const auto writer = writers.find(final_target(input));
    if (writer != writers.end())
      fail(jobs_[writer->second].order.options.place(),
           "this job would write " + quote(input.string()) + ", which the bake reads",
           "jobs run in any order, so make it in a manifest of its own");
  }
}

void Bake::make(BakeJob& job, bool alone) const {
  if (!job.render) job.render = std::make_unique<Render>(settle_render(make_job(job.order, job.preset)));
  const Outcome outcome = job.render->run({.strict = options_.strict,
                                           .scratch = options_.check ? platform::temporary_folder() : "",
                                           .threads = alone ? 0 : 1});
  job.warnings = outcome.warnings;
  if (options_.check) return compare(job, outcome);
  std::vector<uint64_t> hashes;
  for (const auto& draft : outcome.drafts) hashes.push_back(hash_file(draft->draft()).value_or(0));
  OutputFile::commit(outcome.drafts);
  job.state = Baked;
  const bool warned = !job.warnings.empty();
  const std::string doubtful_device = warned && job.device.starts_with("opencl") ? job.device : "";
  try {
    ledger_.remember(job.key, {outcome.paths, warned, doubtful_device}, hashes);
  } catch (const Error& failure) {
    job.warnings.push_back({failure.message().cause, {}, "the job is baked, but the next bake will make it again"});
  }
}

void Bake::run(const std::function<void(const BakeJob&)>& finished) {
  const auto finish = [&](BakeJob& job, bool alone) {
    if (job.state == Stale) attempt(job, [&] { make(job, alone); });
    job.render.reset();
#pragma omp critical
    finished(job);
  };
  std::vector<BakeJob*> small;
  for (BakeJob& job : jobs_) {
    if (job.is_mine && job.is_small) small.push_back(&job);
  }
#pragma omp parallel for schedule(dynamic) num_threads(threads_) if (small.size() > 1)
  for (BakeJob* job : small) finish(*job, small.size() == 1);
  std::set<uint64_t> keys;
  for (BakeJob& job : jobs_) {
    if (job.is_mine && !job.is_small) finish(job, true);
    keys.insert(job.key);
  }
  if (!options_.check && options_.shards == 1) ledger_.forget_all_but(keys);
}

}  // namespace nb
