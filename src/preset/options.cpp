#include "preset/options.h"

#include <algorithm>
#include <cmath>

#include "base/limits.h"
#include "preset/fields.h"

namespace nb {
namespace {

const Words kSamplings = {"centers", "corners"};
const Words kPlanes = {"xy", "xz", "yz"};
const Words kDomains = {"flat", "equirect", "cubemap"};
const Words kProjections = {"solid", "triplanar", "uv"};
const Words kConventions = {"opengl", "directx"};
const Words kEngines = {"gltf", "godot", "unity", "unreal"};
const Words kAlphas = {"opacity", "packed"};
const Words kViews = {"ball", "cube", "flat", "volume", "mesh"};
const Words kChannels = {"R", "Y", "RGB", "RGBA", "RG"};

size_t as_samples(const Json& json, size_t low = 1) {
  return as_count(json, low, limits::kAxisSamples, "the samples along an axis");
}

void set_size(const Json& json, Request& request) {
  const std::vector<Json> sides = as_list(json, 1, 3, "N, WxH or WxHxD", true);
  const double scale = static_cast<double>(as_samples(sides[0])) / static_cast<double>(request.size[0]);
  request.has_shape = sides.size() > 1;
  if (request.has_shape) request.is_volume = sides.size() == 3;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Json scaled(
        Json::Kind::Number,
        {number_text(std::max(1.0, std::round(static_cast<double>(request.size[axis]) * scale))), json.place()});
    request.size[axis] = axis == 2 && !request.is_volume ? 1 : as_samples(axis < sides.size() ? sides[axis] : scaled);
  }
}

Point as_point(const Json& json, size_t least, const std::string& form) {
  std::vector<double> numbers = as_numbers(json, least, 3, form);
  numbers.resize(3);
  return {numbers[0], numbers[1], numbers[2]};
}

void set_extent(const Json& json, Request& request) {
  request.extent = as_numbers(json, 1, 3, "X[,Y[,Z]]");
  if (std::ranges::min(request.extent) < 1e-30) fail_expected(json, "an extent above 0 on each axis");
}

void set_scale(const Json& json, Request& request) {
  const double scale = as_number(json);
  if (scale < 1e-30) fail_expected(json, "a scale above 0");
  request.scale = scale;
}

void set_region(const Json& json, Request& request) {
  const std::string form = "X,Y,W,H or X,Y,Z,W,H,D";
  const std::vector<Json> items = as_list(json, 4, 6, form);
  if (items.size() == 5) fail_expected(json, form);
  Region& region = request.region.emplace(Region{.has_depth = items.size() == 6});
  for (size_t axis = 0; axis < items.size() / 2; ++axis) {
    region.start[axis] = as_samples(items[axis], 0);
    region.size[axis] = as_samples(items[items.size() / 2 + axis]);
  }
}

void set_tile(const Json& json, Request& request) {
  const std::string axes = lowercase(trim(json.text.value));
  request.tile = {};
  if (axes == "none") return;
  for (size_t axis = 0; axis < 3; ++axis) request.tile[axis] = axes.find("xyz"[axis]) != std::string::npos;
  if (axes.empty() || static_cast<size_t>(std::ranges::count(request.tile, true)) != axes.size())
    fail_expected(json, "axes such as x, xy or xyz, or none");
}

void set_seed(const Json& json, Request& request) {
  request.seed = as_seed(json);
  request.seed_text = trim(json.text.value).starts_with('-') ? std::to_string(static_cast<int64_t>(request.seed))
                                                             : std::to_string(request.seed);
}

fs::path as_path(const Json& json, const Request& request) {
  if (as_string(json).empty() || json.text.value.find('\0') != std::string::npos) fail_expected(json, "a file name");
  return request.folder / json.text.value;
}

std::string as_word(const Json& json) {
  if (trim(as_string(json)).empty()) fail_expected(json, "a name");
  return trim(json.text.value);
}

Output as_output(const Json& json, const Request& request) {
  const bool is_object = json.is(Json::Kind::Object);
  if (is_object) check_keys(json, {"file", "map"});
  const Json* const file = is_object ? json.find("file") : &json;
  if (file == nullptr) fail(json.place(), R"(an output needs "file")");
  as_path(*file, request);
  const Json* const map = json.find("map");
  if (map == nullptr || map->is(Json::Kind::Null)) return {file->text};
  return {file->text, Text{as_word(*map), map->place()}};
}

void set_outputs(const Json& json, Request& request) {
  for (const Json& item : json.is(Json::Kind::Array) ? json.items : std::vector<Json>{json})
    request.outputs.push_back(as_output(item, request));
  if (request.outputs.empty()) fail_expected(json, "a file name");
}

void set_range(const Json& json, Request& request) {
  request.auto_range = lowercase(json.text.value) == "auto";
  if (!request.auto_range) request.range = as_range(json);
}

void set_alpha_cutoff(const Json& json, Request& request) {
  const double cutoff = as_number(json);
  if (cutoff <= 0 || cutoff >= 1) fail_expected(json, "an alpha above 0 and below 1");
  request.alpha_cutoff = cutoff;
}

void set_atlas(const Json& json, Request& request) {
  const std::vector<Json> sides = as_list(json, 2, 2, "COLSxROWS", true);
  request.atlas = {as_samples(sides[0]), as_samples(sides[1])};
}

void set_device(const Json& json, Request& request) {
  const std::string& name = request.device = lowercase(trim(as_string(json)));
  const bool numbered = name.starts_with("opencl:") && name.size() > 7 && name.size() < 14 &&
                        std::all_of(name.begin() + 7, name.end(), is_digit);
  if (!numbered) as_choice(json, {"cpu", "opencl", "auto"});
}

}  // namespace

const std::vector<RenderOption>& render_options() {
  using enum RenderOption::Shape;
  using enum RenderOption::Group;
  using J = const Json&;
  using R = Request&;
  static const std::vector<RenderOption> kOptions = {
      {"size", kSampling, Numbers, "N|WxH|WxHxD",
       "Samples; a bare N is the width, and the rest keep their proportion (1024x1024)", set_size},
      {"origin", kSampling, Numbers, "X,Y[,Z]", "The corner of the sampled box (0,0,0)",
       [](J j, R r) { r.origin = as_point(j, 2, "X,Y[,Z]"); }},
      {"extent", kSampling, Numbers, "X[,Y[,Z]]", "The size of the box; axes left out keep samples square (1)",
       set_extent},
      {"sampling", kSampling, Word, "", "Whether samples lie at the centres of texels, or reach the corners of the box",
       [](J j, R r) { r.corners = as_choice(j, kSamplings) == 1; }, kSamplings},
      {"plane", kSampling, Word, "", "Which way a slice cuts the solid",
       [](J j, R r) { r.plane = static_cast<CutPlane>(as_choice(j, kPlanes)); }, kPlanes},
      {"rotate", kSampling, Numbers, "RX,RY,RZ", "Degrees about x, then y, then z, through the origin",
       [](J j, R r) { r.rotate = as_point(j, 3, "RX,RY,RZ"); }},
      {"region", kSampling, Numbers, "X,Y[,Z],W,H[,D]", "Only these samples of the whole, bit for bit", set_region},
      {"samples", kSampling, Number, "N", "Average N sub-samples along each axis (1)",
       [](J j, R r) { r.samples = as_count(j, 1, limits::kSubsamples, "the sub-samples along an axis"); }},
      {"tile", kSampling, Word, "AXES", "Repeat seamlessly along any of x, y and z, or none", set_tile},
      {"tile-blend", kSampling, Flag, "", "Tile or loop by a cross-fade that keeps contrast",
       [](J j, R r) { r.tile_blend = as_flag(j); }},
      {"domain", kSampling, Word, "", "A box, or the unit sphere as a panorama or six faces",
       [](J j, R r) { r.domain = static_cast<Domain>(as_choice(j, kDomains)); }, kDomains},
      {"positions", kSampling, Path, "IMAGE", "Evaluate at the points of a baked position map",
       [](J j, R r) { r.positions = as_path(j, r); }},
      {"mesh", kSampling, Path, "FILE", "Bake onto the UVs of an OBJ, glTF, GLB, FBX or PLY model",
       [](J j, R r) { r.mesh = as_path(j, r); }},
      {"part", kSampling, Word, "NAME", "Only this object or material of the mesh",
       [](J j, R r) { r.part = as_word(j); }},
      {"uv", kSampling, Number, "N", "Which of the mesh's UV sets, counted from 0 (0)",
       [](J j, R r) { r.uv_set = as_count(j, 0, limits::kUvSets - 1, "the number of a UV set"); }},
      {"scale", kSampling, Number, "S",
       "p is S times the coordinates of a mesh or a position map (a mesh is fitted to the box)", set_scale},
      {"padding", kSampling, Number, "N", "Fill this many texels around the islands of a mesh or a position map (all)",
       [](J j, R r) { r.padding = as_samples(j, 0); }},
      {"projection", kSampling, Word, "",
       "How a texture gets onto a sphere, a mesh or a view (solid, but triplanar for a map that uses a filter)",
       [](J j, R r) { r.projection = static_cast<Projection>(as_choice(j, kProjections)); }, kProjections},
      {"seed", kSampling, Number, "N", "Any 64-bit integer (0)", set_seed},
      {"normals", kSampling, Word, "", "Whether green points up or down the image",
       [](J j, R r) { r.directx = as_choice(j, kConventions) == 1; }, kConventions},
      {"alpha", kSampling, Word, "", "Whether a colour's alpha weights it when filtered, or is unrelated data",
       [](J j, R r) { r.packed_alpha = as_choice(j, kAlphas) == 1; }, kAlphas},

      {"frames", kAnimation, Number, "N", "Render N frames, frame f at t = f / N",
       [](J j, R r) { r.frames = as_count(j, 1, limits::kFrames, "the frames of an animation"); }},
      {"loop", kAnimation, Flag, "", "Make t = 1 equal t = 0", [](J j, R r) { r.loop = as_flag(j); }},
      {"time", kAnimation, Number, "T", "Render one frame, at t = T (0)", [](J j, R r) { r.time = as_number(j); }},
      {"set", kInputs, Pairs, "NAME=VALUE", "Override a parameter: 3, 1,2,3, #a0522d or true"},
      {"image", kInputs, Pairs, "NAME=FILE", "Swap one of the preset's input images"},
      {"map", kLook, Word, "NAME",
       "Which map, or a derived occlusion, curvature or orm; of several, each holds for the outputs after it. all puts "
       "each in a layer of one EXR",
       [](J j, R r) { r.map = as_word(j); }},
      {"type", kLook, Word, "", "Override the map's type",
       [](J j, R r) { r.type = static_cast<MapType>(as_choice(j, kMapTypeNames)); }, kMapTypeNames},
      {"range", kLook, Numbers, "LO,HI|auto", "The values of a data map that become 0 and the largest integer",
       set_range},
      {"view", kLook, Word, "", "A lit picture of the material, or of a density in its box",
       [](J j, R r) { r.view = static_cast<View>(as_choice(j, kViews)); }, kViews},
      {"displace", kLook, Flag, "", "Move the ball's surface by the height", [](J j, R r) { r.displace = as_flag(j); }},
      {"output", kFiles, Paths, "FILE",
       "Where to write, or -; may hold {preset}, {map}, {seed}, {frame}, {z}, {face}, {udim} or a parameter",
       set_outputs},
      {"engine", kFiles, Word, "",
       "Make {map} that engine's set of maps, with its packing, names and direction of green",
       [](J j, R r) { r.engine = kEngines[as_choice(j, kEngines)]; }, kEngines},
      {"format", kFiles, Word, "NAME", "The format, whatever the extension", [](J j, R r) { r.format = as_word(j); }},
      {"dtype", kFiles, Word, "", "How samples are stored",
       [](J j, R r) { r.dtype = static_cast<DType>(as_choice(j, kDTypeNames)); }, kDTypeNames},
      {"channels", kFiles, Word, "", "One channel as R or Y in EXR, or as RGB; any map as RGBA; a normal as RG",
       [](J j, R r) { r.channels = static_cast<ChannelNaming>(as_choice(j, kChannels)); }, kChannels},
      {"atlas", kFiles, Numbers, "COLSxROWS", "Put slices, faces or frames on one sheet", set_atlas},
      {"gutter", kFiles, Number, "N", "Samples around each picture of an atlas",
       [](J j, R r) { r.gutter = as_samples(j, 0); }},
      {"mips", kFiles, Flag, "", "Add mip levels (KTX2, DDS, EXR)", [](J j, R r) { r.mips = as_flag(j); }},
      {"alpha-cutoff", kFiles, Number, "T", "Mips keep the share of texels whose alpha is above T", set_alpha_cutoff},
      {"flip-y", kFiles, Flag, "", "Store the bottom row first", [](J j, R r) { r.flip_y = as_flag(j); }},
      {"dither", kFiles, Flag, "", "Dither 8-bit samples", [](J j, R r) { r.dither = as_flag(j); }},
      {"compression", kFiles, Word, "NAME", "The format's compression",
       [](J j, R r) { r.compression = lowercase(as_word(j)); }},
      {"sidecar", kFiles, Flag, "", "Describe each raw file in FILE.json", [](J j, R r) { r.sidecar = as_flag(j); }},
      {"depfile", kFiles, Path, "FILE", "List the files that were read, for Make and Ninja",
       [](J j, R r) { r.depfile = as_path(j, r); }},
      {"threads", kHardware, Number, "N", "How many threads (every core that may be used)",
       [](J j, R r) { r.threads = as_count(j, 1, limits::kThreads, "the threads"); }},
      {"isa", kHardware, Word, "NAME", "The instruction set: avx512, avx2, neon or portable (the best there is)",
       [](J j, R r) { r.isa = lowercase(as_word(j)); }},
      {"device", kHardware, Word, "cpu|opencl[:N]|auto", "Who does the work (cpu)", set_device},
  };
  return kOptions;
}

const RenderOption* find_render_option(const std::string& name) {
  const auto found = std::ranges::find(render_options(), name, &RenderOption::name);
  return found != render_options().end() ? &*found : nullptr;
}

const std::string& group_title(RenderOption::Group group) {
  static const Words kTitles = {"Where samples lie", "Animation", "Parameters and images",
                                "What is shown",     "Files",     "Hardware"};
  return kTitles[group];
}

}  // namespace nb
