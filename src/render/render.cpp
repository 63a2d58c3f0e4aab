#include "render/render.h"

#include <sys/resource.h>
#include <sys/stat.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <deque>

#include "base/limits.h"
#include "image/reduce.h"
#include "render/channel_list.h"
#include "render/depfile.h"
#include "render/diagnose.h"
#include "render/dither.h"
#include "render/hardware.h"
#include "render/header_warnings.h"
#include "render/inspector.h"
#include "render/sidecar.h"
#include "render/sink.h"
#include "render/surveyor.h"

namespace nb {
namespace {

Words maps_of(const std::vector<Target>& targets) {
  Words names;
  for (const Target& target : targets) names.insert(names.end(), target.maps.begin(), target.maps.end());
  return names;
}

Feed feed_of(const Target& target, const Texture& texture, const Request& request, ChannelList& list) {
  Feed feed;
  for (size_t k = 0; k < target.maps.size(); ++k) {
    const TextureMap& map = *texture.find(target.maps[k]);
    Encoding encoding{
        {}, target.layout.dtype, map.type, map.range, {}, count_of(texture.geometry.window.subsamples) > 1};
    encoding.limits = float_limits(target.format, target.layout);
    if (target.dither) encoding.dither = list.channel(dither_noise(*texture.graph, texture.geometry).id());
    Ids ids = target.channels[k];
    // A padding channel is stored as the largest value.
    if (ids.size() == 4 && map.channels.size() < 4)
      ids[3] = texture.graph->constant(map.type == MapType::Data && is_integer(encoding.dtype) ? map.range[1] : 1);
    feed.stored.push_back(list.add(map, ids, encoding));
    if (!target.is_mipped()) continue;
    feed.floats.push_back(list.add(map, ids, {}));
    feed.has_opacity.push_back(has_opacity(map, request));
  }
  return feed;
}

// Nothing when compression leaves it open.
std::optional<double> known_bytes(const Target& target) {
  const Layout& layout = target.layout;
  if (!target.format.has(Format::kUncompressed) && layout.compression != "none" && layout.compression != "raw")
    return std::nullopt;
  double samples = 0;
  for (size_t level = 0; level < layout.levels; ++level)
    samples += static_cast<double>(count_of(level_size(layout.size, level)));
  return samples * static_cast<double>(layout.faces * layout.sample_bytes());
}

}  // namespace

void fail_if_strict(bool strict, const std::vector<Message>& warnings) {
  if (strict && !warnings.empty()) fail(warnings[0].place, warnings[0].cause + " [--strict]", warnings[0].hint);
}

Render::Render(Job job)
    : job_(std::move(job)), targets_(name_targets(job_)), texture_(make_texture(job_, maps_of(targets_))) {
  const Request& request = job_.request;
  if (request.device.starts_with("opencl")) request.refuse("isa", "OpenCL does the work");
  chosen_kernels(request);
  for (TextureMap& map : texture_.maps) map.range = request.range.value_or(map.range);
  settle_targets(targets_, job_, texture_);
  list_files();
  for (const Message& warning : header_warnings(targets_, texture_.geometry)) texture_.warnings.push_back(warning);
  if (const auto warning = precision_warning(texture_)) texture_.warnings.push_back(*warning);
}

void Render::list_files() {
  const Request& request = job_.request;
  std::vector<fs::path> images;
  for (const Target& target : targets_) {
    if (images.size() + target.file_count(texture_.geometry) > limits::kFilesPerRender)
      fail_limit(target.pattern.text().place, "the files of one render", limits::kFilesPerRender);
    for (size_t number = 0; number < target.file_count(texture_.geometry); ++number) {
      files_.push_back({images.emplace_back(target.path(texture_.geometry, number)), &target});
      if (target.has_sidecar) files_.push_back({sidecar_path(images.back())});
    }
  }
  if (!request.depfile.empty()) {
    if (std::ranges::any_of(images, is_stream)) request.refuse("depfile", "a rule needs a file as its target");
    files_.push_back({request.depfile});
    depfile_ = depfile_text(images, job_.input_files(), texture_.warnings);
  }
  std::map<fs::path, bool> is_input;
  for (const fs::path& input : job_.input_files()) is_input[final_target(input)] = true;
  for (const PlannedFile& file : files_) {
    const auto [earlier, fresh] = is_input.emplace(file.path == "-" ? "/dev/stdout" : final_target(file.path), false);
    if (fresh || file.path == "/dev/null") continue;
    const Place place = file.target != nullptr ? file.target->pattern.text().place : Place{};
    if (earlier->second) fail(place, quote(file.path.string()) + " is an input of this render, and would be lost");
    fail(place, quote(file.path.string()) + " would be written twice", "give each output a name of its own");
  }
}

void Render::check_space() const {
  std::map<dev_t, double> needed;
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_FSIZE, &limit);
  for (const Target& target : targets_) {
    const fs::path path = target.path(texture_.geometry, 0);
    const std::optional<double> bytes = known_bytes(target);
    if (!bytes || is_stream(path)) continue;
    const auto size_text = [](double size) {
      return bytes_text(size) + (size >= 1000 ? " (" + number_text(size) + " bytes)" : "");
    };
    if (*bytes > static_cast<double>(limit.rlim_cur))
      fail_io("write", path,
              "it would take " + size_text(*bytes) + ", but the file size limit is " +
                  bytes_text(static_cast<double>(limit.rlim_cur)));
    fs::path folder = final_target(path).parent_path();
    struct stat status {};
    while (stat(folder.c_str(), &status) != 0 && folder.has_relative_path()) folder = folder.parent_path();
    std::error_code error;
    const fs::space_info space = fs::space(folder, error);
    const double total = needed[status.st_dev] += *bytes * static_cast<double>(target.file_count(texture_.geometry));
    if (!error && space.capacity > 0 && total > static_cast<double>(space.available)) {
      fail_io("write", path,
              "no space: the output would take " + size_text(total) + ", but the disk has " +
                  bytes_text(static_cast<double>(space.available)) + " free");
    }
  }
}

// Over the whole texture, so that a region is still a part of the whole.
void Render::measure_ranges(int threads) {
  Geometry whole = texture_.geometry;
  whole.window = {{}, whole.size, whole.window.subsamples};
  for (TextureMap& map : texture_.maps) {
    if (map.type != MapType::Data) continue;
    ChannelList list(texture_, job_.request);
    list.add(map, map.channels, {});
    const Plan plan = list.plan();
    std::vector<Message> repeated;
    const auto backend = choose_backend(job_.request, plan, list.encodings, whole, repeated);
    std::vector<std::array<float, 2>> extremes(static_cast<size_t>(threads), {HUGE_VALF, -HUGE_VALF});
    const auto measure = [&](const Piece& piece) {
      auto [low, high] = extremes[piece.thread];
      for (size_t i = 0; i < piece.band.rows * whole.size[0] * map.channels.size(); ++i) {
        float value = 0;
        std::memcpy(&value, piece.outputs[0].bytes + i * sizeof(float), sizeof(float));
        low = std::min(low, value);
        high = std::max(high, value);
      }
      extremes[piece.thread] = {low, high};
    };
    run_sweep({plan, list.encodings, whole, *backend, threads, Surveyor(texture_)}, measure, [](const Piece&) {});
    map.range = {HUGE_VAL, -HUGE_VAL};
    for (const auto& [low, high] : extremes)
      map.range = {std::min<double>(map.range[0], low), std::max<double>(map.range[1], high)};
    if (!(map.range[1] - map.range[0] > 1e-30)) map.range[1] = map.range[0] + std::max(1.0, std::abs(map.range[0]));
  }
}

Outcome Render::run(const RunOptions& options) {
  using Clock = std::chrono::steady_clock;
  Outcome outcome{.warnings = texture_.warnings,
                  .threads = options.threads > 0 ? options.threads : thread_count(job_.request)};
  fail_if_strict(options.strict, outcome.warnings);
  if (options.scratch.empty()) check_space();
  if (job_.request.auto_range) measure_ranges(outcome.threads);
  const Geometry& geometry = texture_.geometry;
  ChannelList list(texture_, job_.request);
  std::vector<Feed> feeds;
  for (const Target& target : targets_) feeds.push_back(feed_of(target, texture_, job_.request, list));
  const Plan plan = list.plan();
  const auto backend = choose_backend(job_.request, plan, list.encodings, geometry, outcome.warnings);
  fail_if_strict(options.strict, outcome.warnings);
  outcome.device = backend->name();

  const FileOpener open = [&](const fs::path& path, bool seeks) -> OutputFile& {
    outcome.paths.push_back(path);
    return *outcome.drafts.emplace_back(
        std::make_unique<OutputFile>(options.scratch.empty() ? path : options.scratch / "noisebake-check", seeks));
  };
  const auto write_text = [&](const fs::path& path, const std::string& text) {
    OutputFile& file = open(path, false);
    file.write(text);
    file.close();
  };
  const Sweep sweep{plan, list.encodings, geometry, *backend, outcome.threads, Surveyor(texture_)};
  Inspector inspector(texture_, list.encodings, list.maps);
  {
    std::deque<Sink> sinks;
    for (size_t k = 0; k < targets_.size(); ++k) sinks.emplace_back(targets_[k], feeds[k], sweep, open);
    const double total_rows =
        geometry.sample_count() / static_cast<double>(geometry.window.size[0] * count_of(geometry.window.subsamples));
    double rows = 0;
    const auto prepare = [&](const Piece& piece) {
      for (Sink& sink : sinks) sink.prepare(piece);
    };
    run_sweep(sweep, prepare, [&](const Piece& piece) {
      const Clock::time_point start = Clock::now();
      inspector.inspect(piece);
      for (Sink& sink : sinks) sink.deliver(piece);
      if (options.progress) options.progress((rows += static_cast<double>(piece.band.rows)) / total_rows);
      outcome.serial_seconds += std::chrono::duration<double>(Clock::now() - start).count();
    });
  }
  for (size_t k = 0; k < targets_.size(); ++k) {
    const Target& target = targets_[k];
    for (size_t number = 0; target.has_sidecar && number < target.file_count(geometry); ++number) {
      write_text(sidecar_path(target.path(geometry, number)),
                 sidecar_text(target, list.encodings[feeds[k].stored[0]], geometry, number));
    }
  }
  if (!depfile_.empty() && options.scratch.empty()) write_text(job_.request.depfile, depfile_);
  for (const Message& warning : inspector.warnings()) outcome.warnings.push_back(warning);
  fail_if_strict(options.strict, outcome.warnings);
  return outcome;
}

}  // namespace nb
