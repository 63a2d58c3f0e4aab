#include "settle/settle.h"

#include <algorithm>

#include "material/set_maps.h"
#include "material/view.h"
#include "preset/parameter.h"
#include "settle/engine_sets.h"
#include "settle/settle_package.h"
#include "settle/udim.h"

namespace nb {
namespace {

Format format_named(const std::string& name, const Place& place) {
  if (std::optional<Format> format = find_format(name)) return *format;
  Words names;
  for (const Format& format : known_formats()) names.push_back(format.name());
  names.insert(names.end(), {"glb", "gltf", "mtlx"});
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

Text default_output(const Request& request, const SamplingSpec& sampling) {
  if (package_kind(request, {}))
    return {"{preset}." + lowercase(request.format.substr(request.format.starts_with('.') ? 1 : 0))};
  const bool layered = request.map == "all";
  const std::string usual = layered ? "exr" : sampling.is_volume && !request.atlas ? "nrrd" : "png";
  const Format format = request.format.empty() ? format_named(usual, {}) : format_for(request, {});
  std::string name = layered ? "{preset}" : "{preset}_{map}";
  if (!request.atlas) {
    if (sampling.is_animated) name += "_{frame:04}";
    if (sampling.faces > 1 && !format.has(Format::kCubes)) name += "_{face}";
  }
  return {name + "." + format.name()};
}

std::map<std::string, std::string> labels_of(const Job& job) {
  std::map<std::string, std::string> labels = job.labels;
  for (const auto& [name, parameter] : job.params) labels[name] = replace_all(parameter_text(parameter), "#", "");
  labels["preset"] = job.preset->document.name;
  labels["seed"] = job.request.seed_text;
  for (const char* name : {"map", "frame", "face", "z"}) labels[name] = "";
  labels.emplace("udim", "");  // without a mesh, a parameter of that name keeps it
  return labels;
}

std::string map_for(const Job& job, const Output& output) {
  return output.map ? map_named(*job.preset, *output.map) : chosen_map(job);
}

std::string recipe_of(const Job& job, const std::string& map) {
  Json params = Json::object();
  for (const auto& [name, parameter] : job.params) params.add(name, parameter_json(parameter));
  Json record = Json::object({{"preset", job.preset->document.name},
                              {"map", map},
                              {"seed", Json(Json::Kind::Number, {job.request.seed_text})},
                              {"params", params}});
  if (job.preset->is_expression) record.add("expr", job.preset->maps.begin()->second.source);
  return record.compact();
}

NamedOutput member_output(const Job& job, const Pattern& pattern, const Format& format, const SetMember& member) {
  NamedOutput named{
      pattern, format, {member.map}, false, labels_of(job), job.request.folder, recipe_of(job, member.label)};
  named.labels["map"] = member.label;
  return named;
}

// The members of the engine's set that an output stands for: all of them, the one that it names, or none.
std::vector<SetMember> members_for(const Job& job, const Text& map, bool wants_each) {
  if (job.request.engine.empty() || job.request.view != View::None) return {};
  std::vector<SetMember> members = engine_set(job.request.engine, *job.preset);
  if (!wants_each)
    std::erase_if(members, [&](const SetMember& member) { return lowercase(member.label) != lowercase(map.value); });
  return members;
}

void add_package(const Job& job, const SamplingSpec& sampling, const Output& output, Package::Kind kind,
                 OutputSpec& spec) {
  const std::map<std::string, std::string> labels = labels_of(job);
  const Pattern pattern(output.file, keys_of(labels));
  check_package(job, sampling, output, pattern, kind);
  const fs::path path = output.file.value == "-" ? "-" : job.request.folder / pattern.fill(labels);
  Package& package = spec.packages.emplace_back(Package{kind, path, output.file.place, job.preset->document.name});

  const Pattern textures(texture_name(output.file, kind), keys_of(labels));
  for (const SetMember& member : engine_set(kind == Package::Kind::MaterialX ? "mtlx" : "gltf", *job.preset)) {
    NamedOutput texture = member_output(job, textures, format_named("png", {}), member);
    texture.is_packaged = true;
    texture.is_embedded = kind == Package::Kind::Glb;
    // A .gltf and a .mtlx of one name share their files.
    const auto same = std::ranges::find_if(spec.outputs, [&](const NamedOutput& other) {
      return other.is_packaged && other.is_embedded == texture.is_embedded && other.maps == texture.maps &&
             other.pattern.text().value == textures.text().value;
    });
    package.textures[member.label] = static_cast<size_t>(same - spec.outputs.begin());
    if (same == spec.outputs.end()) spec.outputs.push_back(std::move(texture));
  }
}

// A name with {map} in it becomes an output for each map that it stands for.
std::vector<NamedOutput> name_outputs(const Job& job, const std::vector<Output>& outputs) {
  const Request& request = job.request;
  const Words all_maps = keys_of(job.preset->maps);
  const std::map<std::string, std::string> labels = labels_of(job);
  // The request's map belongs to the names without {map}. When there are none, it narrows the others.
  const bool narrows = request.demanded.contains("map") && std::ranges::all_of(outputs, [&](const Output& output) {
                         return output.map || Pattern(output.file, keys_of(labels)).uses("map");
                       });

  std::vector<NamedOutput> named;
  for (const Output& output : outputs) {
    const Pattern pattern(output.file, keys_of(labels));
    const Format format = format_for(request, output.file);
    const Text map = output.map.value_or(Text{request.map, request.place_of("map")});
    const bool wants_all = map.value == "all" && !contains(all_maps, "all") && request.view == View::None;

    // An engine's own maps.
    const bool wants_each = pattern.uses("map") && (wants_all || (!narrows && !output.map));
    const std::vector<SetMember> members = members_for(job, map, wants_each);
    for (const SetMember& member : members) named.push_back(member_output(job, pattern, format, member));
    if (!members.empty()) continue;

    // Every map in one file, which is what a volume's file holds unless a map is asked for.
    const bool has_grids = format.name() == "vdb" && all_maps.size() > 1 && request.view == View::None && !output.map &&
                           !request.demanded.contains("map");
    if ((wants_all || has_grids) && !pattern.uses("map")) {
      if (!format.has(Format::kLayers))
        fail(map.place, "--map all needs an EXR or VDB file, not ." + format.name(), "or put {map} in the file name");
      named.push_back({pattern, format, all_maps, true, labels, request.folder, recipe_of(job, "all")});
      continue;
    }

    // Or a file for each.
    for (const std::string& name : request.view != View::None ? Words{view_name(request.view)}
                                   : wants_each               ? all_maps
                                                              : Words{map_for(job, output)}) {
      named.push_back({pattern, format, {name}, false, labels, request.folder, recipe_of(job, name)});
      named.back().labels["map"] = name;
    }
  }
  return named;
}

void name_files(const Job& job, const SamplingSpec& sampling, OutputSpec& spec) {
  const Request& request = job.request;
  const std::vector<Output> outputs =
      request.outputs.empty() ? std::vector{Output{default_output(request, sampling)}} : request.outputs;
  std::vector<Output> images = outputs;
  std::erase_if(images, [&](const Output& output) { return package_kind(request, output.file); });
  spec.outputs = name_outputs(job, images);
  for (const Output& output : outputs) {
    if (const auto kind = package_kind(request, output.file)) add_package(job, sampling, output, *kind, spec);
  }
  check_udim_names(job, sampling);

  // Refuse the options that none of those files heeds.
  if (images.empty()) request.refuse("map", "a .glb, .gltf or .mtlx holds the whole material");
  const auto is_of_a_set = [](const NamedOutput& named) { return contains(kSetMaps, named.maps[0]); };
  const auto is_of_the_engine = [&](const NamedOutput& named) {
    return named.is_packaged ? request.engine == "gltf" : is_of_a_set(named) || named.maps[0] == "height";
  };
  if (std::ranges::none_of(spec.outputs, is_of_the_engine))
    request.refuse("engine", "no output is one of its maps; put {map} in the file name");
  if (!spec.packages.empty()) request.refuse("type", "the maps of a .glb, .gltf or .mtlx have their own");
  if (std::ranges::all_of(spec.outputs, is_of_a_set)) {
    for (const char* option : {"type", "range"}) request.refuse(option, "an engine's maps have their own");
  }
}

}  // namespace

OutputSpec settle_output(const Job& job, const SamplingSpec& sampling) {
  const Request& request = job.request;
  OutputSpec spec{.dtype = {request.dtype, request.demand("dtype")},
                  .channels = {request.channels, request.demand("channels")},
                  .atlas = {request.atlas, request.demand("atlas")},
                  .gutter = {request.gutter, request.demand("gutter")},
                  .compression = {request.compression, request.demand("compression")},
                  .mips = {request.mips, request.demand("mips")},
                  .alpha_cutoff = {request.alpha_cutoff, request.demand("alpha-cutoff")},
                  .dither = {request.dither, request.demand("dither")},
                  .sidecar = {request.sidecar, request.demand("sidecar")},
                  .depfile = {request.depfile, request.demand("depfile")},
                  .range = request.demand("range"),
                  .region_place = request.place_of("region"),
                  .flip_place = request.place_of("flip-y"),
                  .inputs = job.input_files()};
  name_files(job, sampling, spec);
  return spec;
}

}  // namespace nb
