#include <algorithm>

#include "base/limits.h"
#include "image/reduce.h"
#include "preset/parameter.h"
#include "render/target.h"

namespace nb {
namespace {

class Settler {
 public:
  Settler(const Job& job, const Texture& texture)
      : job_(job), request_(job.request), texture_(texture), geometry_(texture.geometry) {}

  void settle(Target& target) {
    if (!target.format.refusal.empty())
      fail(target.pattern.text().place, dotted(target) + " cannot be written: " + target.format.refusal);
    choose_shape(target);
    choose_dtype(target);
    for (const std::string& name : target.maps) add_channels(target, *texture_.find(name));
    choose_extras(target);
    check_size(target);
    target.layout.recipe = recipe(target);
  }

  void refuse_unused() const {
    const std::map<std::string, std::string> reasons = {
        {"atlas", "no output is a series of slices, faces or frames that needs one sheet"},
        {"channels", "it is for maps of one channel, and R and Y are for EXR"},
        {"compression",
         "no output's format has " + (offered_.empty() ? "a choice" : quote(request_.compression) + "; " + offered_)},
        {"dither", "no output has 8 bits"},
        {"mips", "only KTX2, DDS, EXR and .tx hold mip levels"},
        {"range", "it is for data maps in integer formats; floats are written untouched"},
        {"sidecar", "it describes raw files, and there are none"}};
    for (const auto& [option, reason] : reasons) {
      if (!used_.contains(option)) request_.refuse(option, reason);
    }
  }

 private:
  bool use(const std::string& option, bool applies) {
    if (applies) used_.insert(option);
    return applies;
  }

  static std::string dotted(const Target& target) { return "." + target.format.name(); }

  void choose_shape(Target& target) {
    const Pattern& pattern = target.pattern;
    const Place& place = pattern.text().place;
    if (pattern.uses("frame") && !geometry_.is_animated) fail(place, "{frame} needs --frames");
    if (pattern.uses("face") && geometry_.faces == 1) fail(place, "{face} needs --domain cubemap");
    if (pattern.uses("z") && !geometry_.is_volume) fail(place, "{z} needs a volume, as in --size 64x64x64");
    Layout& layout = target.layout;
    layout.size = geometry_.window.size;
    layout.is_flipped = geometry_.window.flip_y;
    const bool is_deep = geometry_.is_volume && !pattern.uses("z");
    const bool is_cube = geometry_.faces > 1 && !pattern.uses("face");
    const bool is_film = geometry_.is_animated && !pattern.uses("frame");
    if (request_.atlas && use("atlas", is_deep || is_cube || is_film)) return lay_out_atlas(target, *request_.atlas);
    if (is_film && geometry_.frames > 1)
      fail(place, "an animation cannot go to one file",
           "put {frame} in the name, give --atlas COLSxROWS, or pick one frame with --time");
    if (is_cube && !target.format.has(Format::kCubes))
      fail(place, dotted(target) + " cannot hold a cube map",
           "put {face} in the name, give --atlas 3x2, or write .ktx2 or .dds");
    if (is_cube && layout.size[0] != layout.size[1])
      fail(request_.place_of("region"), "the faces of a cube map must be square");
    if (is_cube && layout.is_flipped && target.format.name() == "ktx2")
      fail(request_.place_of("flip-y"), "KTX2 requires the faces of a cube map to have their top row first",
           "leave out --flip-y, or put {face} in the name");
    if (is_deep && layout.size[2] > 1 && !target.format.has(Format::kVolumes)) {
      fail(place, dotted(target) + " cannot hold a volume",
           "put {z} in the name for numbered slices, or give --atlas COLSxROWS for one sheet");
    }
    layout.is_volume = is_deep && target.format.has(Format::kVolumes);
    layout.size[2] = is_deep ? layout.size[2] : 1;
    layout.faces = is_cube ? 6 : 1;
    place_in_space(layout);
  }

  void lay_out_atlas(Target& target, const std::array<size_t, 2>& grid) const {
    const size_t sheets = target.sheets_per_file(geometry_);
    if (grid[0] * grid[1] < sheets)
      fail(request_.place_of("atlas"), "the atlas has room for " + std::to_string(grid[0] * grid[1]) +
                                           " images, but there are " + std::to_string(sheets));
    target.atlas = grid;
    target.layout.size = {geometry_.window.size[0] * grid[0], geometry_.window.size[1] * grid[1], 1};
    if (std::ranges::max(target.layout.size) > limits::kAxisSamples)
      fail_limit(request_.place_of("atlas"), "the samples along an axis", limits::kAxisSamples);
  }

  void place_in_space(Layout& layout) const {
    const Window& window = geometry_.window;
    for (size_t axis = 0; axis < 3; ++axis) layout.wraps[axis] = geometry_.wraps(axis);
    if (geometry_.domain != Domain::Flat || geometry_.view != View::None) return;
    layout.is_grid = true;
    layout.origin = geometry_.origin;
    for (size_t axis = 0; axis < 3; ++axis) {
      const bool flipped = axis == 1 && window.flip_y;
      const double first = static_cast<double>(window.start[axis] + (flipped ? window.size[axis] - 1 : 0)) +
                           geometry_.first_offset(axis);
      for (size_t k = 0; k < 3; ++k) {
        layout.origin[k] += first * geometry_.step(axis) * geometry_.axes[axis][k];
        layout.steps[axis][k] = (flipped ? -1 : 1) * geometry_.step(axis) * geometry_.axes[axis][k];
      }
    }
  }

  // The preferred type, else the next that loses nothing, else the finest there is.
  static DType nearest(const std::vector<DType>& held, std::optional<DType> preferred) {
    using enum DType;
    if (!preferred) return held[0];
    const std::array<std::vector<DType>, 4> orders = {
        std::vector{U8, U16, F16, F32}, {U16, F32, F16, U8}, {F16, F32, U16, U8}, {F32, F16, U16, U8}};
    return *std::ranges::find_first_of(orders.at(static_cast<size_t>(*preferred)), held);
  }

  void choose_dtype(Target& target) const {
    const std::vector<DType>& held = target.format.dtypes;
    if (request_.dtype && std::ranges::count(held, *request_.dtype) > 0) {
      target.layout.dtype = *request_.dtype;
      return;
    }
    if (request_.dtype) {
      Words names;
      for (const DType dtype : held) names.push_back(name_of(dtype));
      fail(request_.place_of("dtype"), dotted(target) + " cannot hold " + name_of(*request_.dtype),
           "it holds " + join(names, ", "));
    }
    target.layout.dtype = DType::U8;
    for (const std::string& name : target.maps)
      target.layout.dtype = std::max(target.layout.dtype, nearest(held, texture_.find(name)->dtype));
  }

  void add_channels(Target& target, const TextureMap& map) {
    Layout& layout = target.layout;
    Ids& channels = target.channels.emplace_back(map.channels);
    const bool renamed =
        channels.size() == 1 && use("channels", request_.channels == Channels::Rgb || target.format.name() == "exr");
    if (renamed && request_.channels == Channels::Rgb) channels.assign(3, map.channels[0]);
    // A GIF is read as opaque, so such an alpha is not lost.
    if (channels.size() == 4 && target.format.name() == "gif" && texture_.graph->constant_of(channels[3]) == 1.0)
      channels.pop_back();
    if (target.format.channel_counts.find(std::to_string(channels.size())) == std::string::npos) {
      fail(target.pattern.text().place,
           dotted(target) + " cannot hold " + std::to_string(channels.size()) +
               (channels.size() == 1 ? " channel" : " channels") + ", as the map " + quote(map.name) + " has",
           channels.size() == 1 ? "--channels RGB repeats it three times" : "PNG, EXR and TIFF hold 1 to 4");
    }
    if (channels.size() == 3 && target.format.has(Format::kPadsRgb) && layout.dtype != DType::F32)
      channels.push_back(texture_.graph->constant(1));
    const bool is_grey = channels.size() == 1 ? target.format.name() != "exr" || request_.channels == Channels::Y
                                              : channels.size() == 2 && map.type == MapType::Color;
    for (size_t k = 0; k < channels.size(); ++k)
      layout.channels.push_back((target.layered ? map.name + "." : "") + (is_grey ? "YA" : "RGBA")[k]);
    layout.type = target.layered ? MapType::Data : map.type;
    use("range", map.type == MapType::Data && is_integer(layout.dtype));
  }

  void choose_extras(Target& target) {
    const Format& format = target.format;
    Layout& layout = target.layout;
    if ((request_.mips && use("mips", format.has(Format::kMips))) || format.has(Format::kAlwaysMips))
      layout.levels = level_count(layout.size);
    target.dither = request_.dither && use("dither", layout.dtype == DType::U8);
    target.has_sidecar =
        request_.sidecar && use("sidecar", format.has(Format::kHeaderless) && !is_stream(target.path(geometry_, 0)));
    if (format.compressions.empty()) return;
    const bool known = use("compression", contains(format.compressions, request_.compression));
    layout.compression = known ? request_.compression : format.compressions[0];
    if (!known) offered_ = dotted(target) + " has " + join(format.compressions, ", ");
  }

  void check_size(const Target& target) const {
    const Layout& layout = target.layout;
    const double samples = static_cast<double>(count_of(layout.size)) * static_cast<double>(layout.faces);
    const double bytes = samples * static_cast<double>(layout.sample_bytes());
    const Place& place = target.pattern.text().place;
    if (std::max(layout.size[0], layout.size[1]) > target.format.max_side) {
      fail(place, dotted(target) + " holds at most " + std::to_string(target.format.max_side) +
                      " samples along a side, but this would be " + std::to_string(layout.size[0]) + "x" +
                      std::to_string(layout.size[1]) + " (" + bytes_text(bytes) + ")");
    }
    const std::string objection = target.format.objection != nullptr ? target.format.objection(layout) : "";
    if (!objection.empty())
      fail(place, dotted(target) + " cannot hold " + objection, "PNG, EXR and TIFF have no such limit");
    double held =
        target.is_mipped() ? (bytes + samples * static_cast<double>(layout.channels.size() * sizeof(float))) * 1.5 : 0;
    if (target.atlas) held = std::max(held, bytes / static_cast<double>(request_.flip_y ? 1 : (*target.atlas)[1]));
    if (held > limits::kHeldBytes)
      fail_limit(place, "the bytes held in memory for mips or an atlas (this needs " + bytes_text(held) + ")",
                 limits::kHeldBytes);
  }

  std::string recipe(const Target& target) const {
    Json params = Json::object();
    for (const auto& [name, parameter] : job_.params) params.add(name, parameter_json(parameter));
    Json record = Json::object({{"preset", job_.preset->document.name},
                                {"map", target.layered ? "all" : target.maps[0]},
                                {"seed", Json(Json::Kind::Number, {request_.seed_text})},
                                {"params", params}});
    if (job_.preset->is_expression) record.add("expr", job_.preset->maps.begin()->second.source);
    return record.compact();
  }

  const Job& job_;
  const Request& request_;
  const Texture& texture_;
  const Geometry& geometry_;
  std::set<std::string> used_;
  std::string offered_;
};

}  // namespace

void settle_targets(std::vector<Target>& targets, const Job& job, const Texture& texture) {
  Settler settler(job, texture);
  for (Target& target : targets) settler.settle(target);
  settler.refuse_unused();
}

}  // namespace nb
