#include "render/target.h"

#include <algorithm>

#include "preset/parameter.h"

namespace nb {
namespace {

const std::array<std::string, 3> kSeries = {"frame", "face", "z"};

Size3 series_counts(const Geometry& geometry) { return {geometry.frames, geometry.faces, geometry.window.size[2]}; }

Format format_named(const std::string& name, const Place& place) {
  if (std::optional<Format> format = find_format(name)) return *format;
  Words names;
  for (const Format& format : known_formats()) names.push_back(format.name());
  fail(place, "unknown format " + quote(name), suggest_or_list(lowercase(name), names));
}

Format format_for(const Request& request, const Text& output) {
  if (!request.format.empty())
    return format_named(request.format.substr(request.format.starts_with('.') ? 1 : 0), request.place_of("format"));
  const std::string extension = fs::path("x" + output.value).extension().string();
  if (extension.size() > 1) return format_named(extension.substr(1), output.place);
  std::error_code error;
  if (output.value.ends_with('/') || fs::is_directory(request.folder / output.value, error))
    fail_io("write", output.value, "it is a folder");
  fail(output.place, "cannot tell the format of " + quote(output.value), "give it an extension, or give --format");
}

Text default_output(const Job& job) {
  const Request& request = job.request;
  const Geometry geometry = make_geometry(request, load_positions(request).get());
  const bool layered = request.map == "all";
  const std::string usual = layered ? "exr" : geometry.is_volume && !request.atlas ? "nrrd" : "png";
  const Format format = request.format.empty() ? format_named(usual, {}) : format_for(request, {});
  std::string name = layered ? "{preset}" : "{preset}_{map}";
  if (!request.atlas) {
    if (geometry.is_animated) name += "_{frame:04}";
    if (geometry.faces > 1 && !format.has(Format::kCubes)) name += "_{face}";
  }
  return {name + "." + format.name()};
}

std::map<std::string, std::string> labels_of(const Job& job) {
  std::map<std::string, std::string> labels = job.labels;
  for (const auto& [name, parameter] : job.params) labels[name] = replace_all(parameter_text(parameter), "#", "");
  labels["preset"] = job.preset->document.name;
  labels["seed"] = job.request.seed_text;
  for (const char* name : {"map", "frame", "face", "z"}) labels[name] = "";
  return labels;
}

std::string map_for(const Job& job, const Output& output) {
  if (!output.map) return chosen_map(job);
  const std::string& name = output.map->value;
  if (!job.preset->maps.contains(name))
    fail(output.map->place, "unknown map " + quote(name), suggest_or_list(name, keys_of(job.preset->maps)));
  return name;
}

}  // namespace

std::pair<size_t, size_t> Target::locate(const Geometry& geometry, SheetIndex sheet) const {
  const Size3 index = {sheet.frame, sheet.face, sheet.z};
  std::pair<size_t, size_t> found;
  for (size_t k = 0; k < 3; ++k) {
    size_t& number = pattern.uses(kSeries[k]) ? found.first : found.second;
    number = number * series_counts(geometry)[k] + index[k];
  }
  return found;
}

size_t Target::file_count(const Geometry& geometry) const {
  return count_of(series_counts(geometry)) / sheets_per_file(geometry);
}

size_t Target::sheets_per_file(const Geometry& geometry) const {
  return locate(geometry, {geometry.frames - 1, geometry.faces - 1, geometry.window.size[2] - 1}).second + 1;
}

fs::path Target::path(const Geometry& geometry, size_t file) const {
  std::map<std::string, std::string> values = labels;
  for (size_t k = 3; k-- > 0;) {
    if (!pattern.uses(kSeries[k])) continue;
    const size_t index = file % series_counts(geometry)[k];
    file /= series_counts(geometry)[k];
    values[kSeries[k]] = k == 1 ? kFaceNames[index] : std::to_string(index + (k == 2 ? geometry.window.start[2] : 0));
  }
  return pattern.text().value == "-" ? "-" : folder / pattern.fill(values);
}

Point Target::origin(const Geometry& geometry, size_t file) const {
  Point first = layout.origin;
  for (size_t k = 0; k < 3 && pattern.uses("z"); ++k)
    first[k] += static_cast<double>(file % geometry.window.size[2]) * layout.steps[2][k];
  return first;
}

std::vector<Target> name_targets(const Job& job) {
  const Request& request = job.request;
  const std::map<std::string, std::string> labels = labels_of(job);
  const std::vector<Output> outputs =
      request.outputs.empty() ? std::vector{Output{default_output(job)}} : request.outputs;
  // The request's map belongs to the names without {map}. When there are none, it narrows the others.
  const bool narrows = request.demanded.contains("map") && std::ranges::all_of(outputs, [&](const Output& output) {
                         return output.map || Pattern(output.file, keys_of(labels)).uses("map");
                       });
  std::vector<Target> targets;
  for (const Output& output : outputs) {
    const Pattern pattern(output.file, keys_of(labels));
    const Text map = output.map.value_or(Text{request.map, request.place_of("map")});
    const bool wants_all = map.value == "all" && !job.preset->maps.contains("all") && request.view == View::None;
    Target target{pattern,
                  format_for(request, pattern.text()),
                  keys_of(job.preset->maps),
                  wants_all && !pattern.uses("map"),
                  labels,
                  request.folder};
    if (target.layered && !target.format.has(Format::kLayers))
      fail(map.place, "--map all needs an EXR file, not ." + target.format.name(), "or put {map} in the file name");
    if (target.layered) {
      targets.push_back(target);
      continue;
    }
    const bool every = pattern.uses("map") && (wants_all || (!narrows && !output.map));
    for (const std::string& name : request.view != View::None ? Words{view_name(request.view)}
                                   : every                    ? keys_of(job.preset->maps)
                                                              : Words{map_for(job, output)}) {
      target.maps = {name};
      target.labels["map"] = name;
      targets.push_back(target);
    }
  }
  return targets;
}

}  // namespace nb
