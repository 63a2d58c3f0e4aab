#include "output/choose_targets.h"

#include <algorithm>
#include <set>

#include "base/assert.h"
#include "base/limits.h"
#include "cpu/kernels.h"
#include "image/alpha.h"
#include "image/reduce.h"
#include "output/choose_blocks.h"

namespace nb {
namespace {

class TargetChooser {
 public:
  TargetChooser(const OutputSpec& spec, const SamplingSpec& sampling, const MapShapes& maps)
      : spec_(spec), sampling_(sampling), maps_(maps) {}

  Target choose(const NamedOutput& output) {
    Target target{output};
    if (!target.format.refusal.empty())
      fail(target.pattern.text().place, dotted(target) + " cannot be written: " + target.format.refusal);
    choose_shape(target);
    choose_dtype(target);
    for (const std::string& name : target.maps) add_channels(target, name);
    choose_extras(target);
    choose_alpha_cutoff(target);
    check_size(target);
    target.layout.recipe = output.recipe;
    return target;
  }

  void refuse_unused() const {
    const auto unless_used = [&](const Demand& option, const std::string& reason) {
      if (!used_.contains(&option)) option.refuse(reason);
    };
    const std::string compression = offered_.empty() ? "a choice" : quote(spec_.compression.value) + "; " + offered_;
    unless_used(spec_.atlas.demand, "no output is a series of slices, faces or frames that needs one sheet");
    unless_used(spec_.gutter.demand, "it is for the pictures of an --atlas");
    unless_used(spec_.channels.demand, what_channels_suit());
    unless_used(spec_.compression.demand, "no output's format has " + compression);
    unless_used(spec_.dither.demand, "no output has 8 bits");
    unless_used(spec_.mips.demand, "only KTX2, DDS, EXR and .tx hold mip levels");
    unless_used(spec_.alpha_cutoff.demand, "it is for the --mips of a colour with alpha, such as vec4(#4a2, mask)");
    unless_used(spec_.range, "it is for data maps in integer formats; floats are written untouched");
    unless_used(spec_.sidecar.demand, "it describes raw files, and there are none");
  }

 private:
  // Notes that the option had an effect, if it `applies`.
  bool use(const Demand& option, bool applies) {
    if (applies) used_.insert(&option);
    return applies;
  }

  static std::string dotted(const Target& target) { return "." + target.format.name(); }

  void choose_shape(Target& target) {
    const Pattern& pattern = target.pattern;
    const Place& place = pattern.text().place;
    if (pattern.uses("frame") && !sampling_.is_animated) fail(place, "{frame} needs --frames");
    if (pattern.uses("face") && sampling_.domain == Domain::Mesh)
      fail(place, "{face} is for a cube map, and not a mesh", "{udim} gives a file for each UDIM tile");
    if (pattern.uses("face") && sampling_.faces == 1) fail(place, "{face} needs --domain cubemap");
    NB_ASSERT(sampling_.udim_tiles.empty() || pattern.uses("udim"));
    if (pattern.uses("z") && !sampling_.is_volume) fail(place, "{z} needs a volume, as in --size 64x64x64");

    // A series that the name does not spread over files must fit in one.
    Layout& layout = target.layout;
    layout.size = sampling_.window.size;
    layout.is_flipped = sampling_.window.flip_y;
    const bool is_deep = sampling_.is_volume && !pattern.uses("z");
    const bool is_cube = sampling_.domain == Domain::Cubemap && !pattern.uses("face");
    const bool is_film = sampling_.is_animated && !pattern.uses("frame");
    if (spec_.atlas.value && use(spec_.atlas.demand, is_deep || is_cube || is_film))
      return lay_out_atlas(target, *spec_.atlas.value);
    if (is_film && sampling_.frames > 1)
      fail(place, "an animation cannot go to one file",
           "put {frame} in the name, give --atlas COLSxROWS, or pick one frame with --time");
    if (is_cube && !target.format.has(Format::kCubes))
      fail(place, dotted(target) + " cannot hold a cube map",
           "put {face} in the name, give --atlas 3x2, or write .ktx2 or .dds");
    if (is_cube && layout.size[0] != layout.size[1]) fail(spec_.region_place, "the faces of a cube map must be square");
    if (is_cube && layout.is_flipped && target.format.name() == "ktx2")
      fail(spec_.flip_place, "KTX2 requires the faces of a cube map to have their top row first",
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

  void lay_out_atlas(Target& target, const std::array<size_t, 2>& grid) {
    const size_t sheets = target.sheets_per_file(sampling_);
    if (grid[0] * grid[1] < sheets)
      fail(spec_.atlas.demand.place, "the atlas has room for " + std::to_string(grid[0] * grid[1]) +
                                         " images, but there are " + std::to_string(sheets));
    target.atlas = grid;
    target.gutter = spec_.gutter.value;
    use(spec_.gutter.demand, true);
    for (size_t axis = 0; axis < 2; ++axis) {
      if (sampling_.window.size[axis] * grid[axis] > limits::kAxisSamples)
        fail_limit(spec_.atlas.demand.place, "the samples along an axis", limits::kAxisSamples);
      target.layout.size[axis] = (sampling_.window.size[axis] + 2 * target.gutter) * grid[axis];
      if (target.layout.size[axis] > limits::kAxisSamples)
        fail_limit(spec_.gutter.demand.place, "the samples along an axis", limits::kAxisSamples);
    }
    target.layout.size[2] = 1;
  }

  void place_in_space(Layout& layout) const {
    const Window& window = sampling_.window;
    for (size_t axis = 0; axis < 3; ++axis) layout.wraps[axis] = sampling_.wraps(axis);
    if (sampling_.domain != Domain::Flat || sampling_.view != View::None) return;
    layout.is_grid = true;
    layout.origin = sampling_.origin;
    for (size_t axis = 0; axis < 3; ++axis) {
      const bool flipped = axis == 1 && window.flip_y;
      const double first = static_cast<double>(window.start[axis] + (flipped ? window.size[axis] - 1 : 0)) +
                           sampling_.first_offset(axis);
      for (size_t k = 0; k < 3; ++k) {
        layout.origin[k] += first * sampling_.step(axis) * sampling_.axes[axis][k];
        layout.steps[axis][k] = (flipped ? -1 : 1) * sampling_.step(axis) * sampling_.axes[axis][k];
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
    if (asks_for_blocks(target.format, spec_.compression.value)) {
      if (spec_.dtype.value.value_or(DType::U8) != DType::U8)
        fail(spec_.dtype.demand.place,
             "--compression " + spec_.compression.value + " cannot hold " + name_of(*spec_.dtype.value),
             "blocks are made from 8-bit samples; leave out --dtype, or give --compression none");
      target.layout.dtype = DType::U8;
      return;
    }
    const std::vector<DType>& held = target.format.dtypes;
    if (spec_.dtype.value && std::ranges::count(held, *spec_.dtype.value) > 0) {
      target.layout.dtype = *spec_.dtype.value;
      return;
    }
    if (spec_.dtype.value) {
      Words names;
      for (const DType dtype : held) names.push_back(name_of(dtype));
      fail(spec_.dtype.demand.place, dotted(target) + " cannot hold " + name_of(*spec_.dtype.value),
           "it holds " + join(names, ", "));
    }
    target.layout.dtype = DType::U8;
    for (const std::string& name : target.maps)
      target.layout.dtype = std::max(target.layout.dtype, nearest(held, maps_.at(name).dtype));
  }

  std::string what_channels_suit() const {
    if (!spec_.packages.empty() && std::ranges::all_of(spec_.outputs, &NamedOutput::is_packaged))
      return "the textures of glTF and MaterialX have fixed channels";
    if (spec_.channels.value == ChannelNaming::Rgba) return "RGBA is for formats that hold four channels";
    if (spec_.channels.value == ChannelNaming::Rg) return "RG is for normal maps, in formats that hold two channels";
    return "it is for maps of one channel, and R and Y are for EXR";
  }

  static bool holds_channels(const Target& target, size_t count) {
    return target.format.channel_counts.find(std::to_string(count)) != std::string::npos;
  }

  static bool suits(ChannelNaming naming, const Target& target, const MapShape& map) {
    if (target.is_packaged) return false;
    if (naming == ChannelNaming::Rgba) return holds_channels(target, 4);
    if (naming == ChannelNaming::Rg) return map.type == MapType::Normal && holds_channels(target, 2);
    return map.channels == 1 && (naming == ChannelNaming::Rgb || target.format.name() == "exr");
  }

  static ChannelChoice channels_for(ChannelNaming naming, const MapShape& map) {
    if (naming == ChannelNaming::Rg) return {.own = {0, 1, 2}, .drops_z = true};
    if (naming == ChannelNaming::Rgb) return {.own = {0, 0, 0}};
    const bool pads = naming == ChannelNaming::Rgba;
    if (pads && map.channels == 1) return {.own = {0, 0, 0}, .is_padded = true};
    if (pads && map.channels == 2 && map.type == MapType::Color) return {.own = {0, 0, 0, 1}};
    ChannelChoice choice{.has_blank_blue = pads && map.channels == 2, .is_padded = pads && map.channels < 4};
    for (size_t k = 0; k < map.channels; ++k) choice.own.push_back(k);
    return choice;
  }

  void add_channels(Target& target, const std::string& name) {
    const MapShape& map = maps_.at(name);
    const bool is_exr = target.format.name() == "exr";
    const bool is_suited = use(spec_.channels.demand, suits(spec_.channels.value, target, map));
    const ChannelNaming naming = is_suited ? spec_.channels.value : ChannelNaming::R;

    // Choose which of the map's channels are written.
    ChannelChoice& choice = target.channels.emplace_back(channels_for(naming, map));
    // A GIF is read as opaque, so such an alpha is not lost.
    if (map.channels == 4 && map.ends_in_one && target.format.name() == "gif") choice.own.pop_back();

    // See that the format holds so many.
    size_t count = choice.written();
    if (!holds_channels(target, count)) {
      fail(target.pattern.text().place,
           dotted(target) + " cannot hold " + std::to_string(count) + (count == 1 ? " channel" : " channels") +
               ", as the map " + quote(name) + " has",
           count == 1 ? "--channels RGB repeats it three times" : "PNG, EXR and TIFF hold 1 to 4");
    }
    Layout& layout = target.layout;
    if (count == 3 && target.format.has(Format::kPadsRgb) && layout.dtype != DType::F32) choice.is_padded = true;
    count = choice.written();

    // Name them.
    const bool is_grey = count == 1 ? !is_exr || naming == ChannelNaming::Y : count == 2 && map.type == MapType::Color;
    for (size_t k = 0; k < count; ++k)
      layout.channels.push_back((target.is_layered ? name + "." : "") + (is_grey ? "YA" : "RGBA")[k]);
    layout.type = target.is_layered ? MapType::Data : map.type;
    use(spec_.range, map.type == MapType::Data && is_integer(layout.dtype));
  }

  void choose_extras(Target& target) {
    const Format& format = target.format;
    Layout& layout = target.layout;
    if ((spec_.mips.value && use(spec_.mips.demand, format.has(Format::kMips))) || format.has(Format::kAlwaysMips))
      layout.levels = level_count(layout.size);
    target.dither = spec_.dither.value && use(spec_.dither.demand, layout.dtype == DType::U8);
    target.has_sidecar = spec_.sidecar.value && use(spec_.sidecar.demand, format.has(Format::kHeaderless) &&
                                                                              !is_stream(target.path(sampling_, 0)));
    if (format.compressions.empty()) return;
    const bool known = use(spec_.compression.demand, contains(format.compressions, spec_.compression.value));
    layout.compression = known ? spec_.compression.value : format.compressions[0];
    if (asks_for_blocks(format, layout.compression))
      layout.compression = choose_blocks(spec_.compression, target, maps_.at(target.maps[0]));
    if (!known) offered_ = dotted(target) + " has " + join(format.compressions, ", ");
  }

  static size_t mip_planes(const Target& target) {
    size_t planes = 0;
    for (const ChannelChoice& choice : target.channels) planes += choice.written() + (choice.drops_z ? 1 : 0);
    return planes;
  }

  void choose_alpha_cutoff(Target& target) {
    use(spec_.alpha_cutoff.demand, target.is_packaged && maps_.at(target.maps[0]).has_opacity);
    if (!spec_.alpha_cutoff.value || !target.has_mips()) return;
    size_t weights = 0;
    for (size_t k = 0; k < target.maps.size(); ++k) {
      const MapShape& map = maps_.at(target.maps[k]);
      ChannelChoice& choice = target.channels[k];
      const bool writes_alpha = has_alpha(map.type, map.channels) && choice.own.back() + 1 == map.channels;
      if (!use(spec_.alpha_cutoff.demand, writes_alpha && !map.ends_in_one)) continue;
      choice.alpha_cutoff = spec_.alpha_cutoff.value;
      ++weights;
    }
    if (weights == 0) return;

    // One face's smaller levels wait as floats, in rows of whole units, until level 0's share is known.
    const size_t sample_bytes = (mip_planes(target) + weights) * sizeof(float);
    double held = 0;
    for (size_t level = 1; level < target.layout.levels; ++level) {
      Size3 size = level_size(target.layout.size, level);
      size[0] = whole_units(size[0]);
      held += static_cast<double>(count_of(size)) * static_cast<double>(sample_bytes);
    }
    if (held > limits::kHeldBytes)
      fail_limit(spec_.alpha_cutoff.demand.place,
                 "the bytes held in memory for --alpha-cutoff (this needs " + bytes_text(held) + ")",
                 limits::kHeldBytes);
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
    if (!target.atlas) return;

    // An atlas keeps one row of its sheets, and for mips their floats; or all of it, when the last row comes first.
    const double sheet_rows = static_cast<double>((*target.atlas)[1]);
    const double floats = target.has_mips() ? samples * static_cast<double>(mip_planes(target) * sizeof(float)) : 0;
    const double held = (layout.is_flipped ? bytes : bytes / sheet_rows) + floats / sheet_rows;
    if (held > limits::kHeldBytes)
      fail_limit(place, "the bytes held in memory for an atlas (this needs " + bytes_text(held) + ")",
                 limits::kHeldBytes);
  }

  const OutputSpec& spec_;
  const SamplingSpec& sampling_;
  const MapShapes& maps_;
  std::set<const Demand*> used_;
  std::string offered_;  // the compressions of a format that lacked the one asked for
};

}  // namespace

std::vector<Target> choose_targets(const OutputSpec& spec, const SamplingSpec& sampling, const MapShapes& maps) {
  TargetChooser chooser(spec, sampling, maps);
  std::vector<Target> targets;
  for (const NamedOutput& output : spec.outputs) targets.push_back(chooser.choose(output));
  chooser.refuse_unused();
  return targets;
}

}  // namespace nb
