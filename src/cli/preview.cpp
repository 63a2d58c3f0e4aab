#include <algorithm>
#include <cmath>
#include <thread>

#include "base/hash.h"
#include "cli/console.h"
#include "cli/signals.h"
#include "domain/mesh_texels.h"
#include "image/reduce.h"
#include "platform/terminal.h"
#include "preset/fields.h"
#include "settle/settle.h"
#include "terminal/paint.h"

namespace nb {
namespace {

constexpr size_t kSlices = 4;
constexpr size_t kLargestSide = 768;
// Each sample of a volume's picture is a whole ray.
constexpr size_t kLargestVolumeSide = 256;
constexpr size_t kGap = 1;

// The largest size of the same shape at which `panels` fit side by side.
Size3 fitted(const Size3& size, size_t panels, std::array<size_t, 2> room, bool may_grow) {
  const size_t across = std::clamp<size_t>((room[0] + kGap) / panels, 1 + kGap, kLargestSide + kGap) - kGap;
  const double scale = std::min({static_cast<double>(across) / static_cast<double>(size[0]),
                                 static_cast<double>(std::min(room[1], kLargestSide)) / static_cast<double>(size[1]),
                                 may_grow ? HUGE_VAL : 1.0});
  const auto side = [&](size_t axis) {
    return std::max<size_t>(static_cast<size_t>(static_cast<double>(size[axis]) * scale + 1e-6), 1);
  };
  return {side(0), side(1), std::min(size[2], kSlices)};
}

FloatImage side_by_side(const FloatImage& slices) {
  const auto [width, height, count] = slices.size;
  FloatImage row{{(width + kGap) * count - kGap, height, 1}, 3};
  row.values.resize(count_of(row.size) * 3);
  for (size_t line = 0; line < height * count; ++line) {
    std::copy_n(&slices.values[line * width * 3], width * 3,
                &row.values[(line % height * row.size[0] + line / height * (width + kGap)) * 3]);
  }
  return row;
}

// The same box, with `size` samples.
PictureSpec resampled(Job job, const SamplingSpec& whole, const Size3& size, Protocol protocol) {
  Request& request = job.request;
  if (whole.is_box())
    request.extent.assign(whole.extent.begin(), whole.extent.end() - (whole.is_volume || whole.tile[2] ? 0 : 1));
  if (!request.stated.contains("samples"))
    request.samples =
        protocol >= Protocol::TrueColor && (whole.view != View::Volume || 2 * size[0] <= kLargestVolumeSide) ? 2 : 1;
  if (whole.mesh) job.loaded_mesh = whole.mesh->mesh;
  request.size = size;
  request.has_shape = true;
  request.is_volume = whole.is_volume;
  request.stated.insert({"size", "samples"});

  // The few slices that are shown lie far apart, and must not be averaged over that depth.
  PictureSpec spec = settle_picture(job);
  spec.sampling.window.subsamples[2] = 1;
  spec.sampling.slice_thickness = static_cast<double>(size[2]) / static_cast<double>(whole.size[2]);
  if (size[2] == whole.size[2]) return spec;

  // Filters also need the slices in between.
  const auto solid = std::make_shared<SamplingSpec>(spec.sampling);
  solid->size[2] = std::clamp(whole.size[2] * size[0] / whole.size[0], size[2], whole.size[2]);
  solid->window = {{}, solid->size};
  solid->slice_thickness = 1;
  spec.sampling.flat = solid;
  return spec;
}

// Renders only as many samples as the window shows, unless the samples themselves were chosen.
FloatImage picture_of(Job job, Protocol protocol, const Screen& screen, std::vector<Message>& warnings) {
  job.request.frames = 0;
  const PictureSpec asked = settle_picture(job);
  const SamplingSpec& whole = asked.sampling;
  const size_t panels = std::min(whole.window.size[2], kSlices) * whole.faces;
  const bool is_fixed = whole.positions || job.request.region;
  const bool may_grow = !is_fixed && !job.request.stated.contains("size");
  std::array<size_t, 2> room = screen.room(protocol);
  if (may_grow && whole.view == View::Volume) room[0] = std::min(room[0], kLargestVolumeSide);
  const Size3 size = fitted(whole.window.size, panels, room, may_grow);

  const Picture picture = render_picture(is_fixed ? asked : resampled(job, whole, size, protocol));
  warnings = picture.warnings;
  return side_by_side(reduced(as_displayed(picture), {size[0], size[1], panels}, {}));
}

uint64_t content_of(const std::vector<fs::path>& files) {
  uint64_t hash = 0;
  for (const fs::path& file : files) hash = combine(hash, hash_file(file).value_or(1));
  return hash;
}

// One screenful: the picture, or what is wrong. Adds the files that were read.
std::string frame(const Invocation& invocation, Protocol protocol, Screen screen, std::vector<fs::path>& files) {
  const auto watch_too = [&](const fs::path& file) {
    if (std::ranges::count(files, file) == 0) files.push_back(file);
  };
  try {
    const Job job = make_job(invocation.order());
    std::ranges::for_each(job.input_files(), watch_too);
    std::vector<Message> warnings;
    screen.rows = std::max<size_t>(screen.rows, 3) - 1;
    const FloatImage picture = picture_of(job, protocol, screen, warnings);
    fail_if_strict(invocation.is_on("strict"), warnings);
    const std::string status = warnings.empty() ? "watching; Ctrl-C stops" : "warning: " + printable(warnings[0].cause);
    return paint(picture, protocol) + (invocation.is_on("quiet") ? "" : status.substr(0, screen.columns) + "\n");
  } catch (const Error& error) {
    if (error.message().place.source) watch_too(error.message().place.source->name);
    return error.message().format("error") + "\n";
  }
}

[[noreturn]] void watch(const Invocation& invocation, Protocol protocol) {
  if (invocation.is_on("json")) fail({}, "--json has no result to print under --watch");
  std::vector<fs::path> files(invocation.operands.begin(), invocation.operands.end());
  if (files.empty() || !hash_file(files[0])) files = make_job(invocation.order()).input_files();
  if (files.empty())
    fail({nullptr, "--watch"}, "there is no file to watch",
         "save a preset first, as with: noisebake show marble > mine.json");
  const bool is_terminal = platform::is_terminal(platform::Stream::Output);
  if (is_terminal) {
    // End any picture that is on its way, then leave the second screen and show the cursor.
    write_on_signal(platform::Stream::Output, "\x1b\\\x1b[0m\x1b[?1049l\x1b[?25h");
    print(std::string_view("\x1b[?1049h\x1b[?25l"));
  }
  while (true) {
    const Screen screen = measure_screen();
    const std::vector<fs::path> known = files;
    const uint64_t content = content_of(known);
    const std::string drawing = frame(invocation, protocol, screen, files);
    const uint64_t with_new_files = content_of(files);
    print((is_terminal ? protocol == Protocol::Kitty ? "\x1b_Ga=d,q=2\x1b\\\x1b[H\x1b[2J" : "\x1b[H\x1b[2J" : "") +
          drawing);
    if (content_of(known) != content) continue;
    while (content_of(files) == with_new_files && measure_screen() == screen)
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
}

}  // namespace

Exit run_preview(const Invocation& invocation) {
  const Screen screen = measure_screen();
  const Json* const named = invocation.values.find("protocol");
  const Protocol protocol =
      named != nullptr ? static_cast<Protocol>(as_choice(*named, kProtocolNames)) : detect_protocol(screen);
  if (invocation.is_on("watch")) watch(invocation, protocol);
  std::vector<Message> warnings;
  const FloatImage picture = picture_of(make_job(invocation.order()), protocol, screen, warnings);
  warn(invocation, warnings);
  const std::string drawing = paint(picture, protocol);
  if (platform::is_terminal(platform::Stream::Output) && protocol != Protocol::Plain)
    write_on_signal(platform::Stream::Output, "\x1b\\\x1b[0m\n");
  const Json json = Json::object({{"protocol", kProtocolNames[static_cast<size_t>(protocol)]},
                                  {"size", Json::array({picture.size[0], picture.size[1]})},
                                  {"picture", drawing},
                                  {"warnings", messages_json(warnings)}});
  print(invocation.is_on("json") ? json.pretty() + "\n" : drawing);
  return Exit::Done;
}

}  // namespace nb
