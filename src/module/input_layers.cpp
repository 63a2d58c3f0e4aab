#include "module/input_layers.h"

#include <OpenImageIO/strutil.h>

#include <algorithm>
#include <map>
#include <optional>

namespace nb {
namespace {

namespace text = OIIO::Strutil;
using Names = std::vector<std::string>;
using Layers = std::vector<InputLayer>;

constexpr size_t kMostNamesListed = 40;

std::string last_part(const std::string& name) { return name.substr(name.rfind('.') + 1); }

bool is_among(const std::string& name, const Names& names) {
  return std::ranges::any_of(names, [&](const std::string& other) { return text::iequals(name, other); });
}

// Takes out of `group` the channels that belong together: a colour, a vector, a luminance, or else all of them.
InputLayer take_layer(const OIIO::ImageSpec& spec, std::vector<int>& group, bool takes_any) {
  const auto find = [&](const Names& names) {
    return std::ranges::find_if(group, [&](int k) { return is_among(last_part(spec.channel_name(k)), names); });
  };
  const auto has = [&](const std::string& name) { return find({name}) != group.end(); };
  InputLayer layer;
  const auto take = [&](const Names& names) {
    const auto found = find(names);
    if (found == group.end()) return false;
    layer.channels.push_back(*found);
    group.erase(found);
    return true;
  };

  layer.is_luminance_chroma = has("Y") && has("RY") && has("BY");
  if (layer.is_luminance_chroma) {
    for (const char* name : {"Y", "RY", "BY"}) take({name});
  } else if (has("X") && has("Y") && !(has("R") && has("G"))) {
    for (const char* name : {"X", "Y", "Z"}) take({name});
    if (!has("A")) take({"W"});
  } else {
    for (const Names& names : {Names{"R", "Red"}, Names{"G", "Green"}, Names{"B", "Blue"}}) take(names);
    if (layer.channels.empty()) take({"Y"});
  }
  if (layer.channels.empty() && !takes_any) return layer;

  const bool was_named = !layer.channels.empty();
  layer.has_alpha = take({"A", "Alpha"});
  if (was_named) return layer;
  const auto count = std::min(std::ssize(group), 4 - std::ssize(layer.channels));
  layer.channels.insert(layer.channels.begin(), group.begin(), group.begin() + count);
  group.erase(group.begin(), group.begin() + count);
  layer.has_alpha = layer.has_alpha && count > 0;
  return layer;
}

// A part's name goes before those of its channels, unless they repeat it.
std::string full_name(const std::string& part, const std::string& name) {
  if (part.empty() || name == part || name.starts_with(part + ".")) return name;
  return name.empty() ? part : part + "." + name;
}

struct Contents {
  Layers layers;
  Layers channels;                  // each may be named alone
  std::optional<InputLayer> plain;  // the first whose channels have no prefix
};

void add_part(const OIIO::ImageSpec& spec, int page, const std::string& part, Contents& contents) {
  const auto alone = [&](int k) { return InputLayer{full_name(part, spec.channel_name(k)), page, {k}}; };
  std::map<std::string, std::vector<int>> groups;
  for (int k = 0; k < spec.nchannels; ++k) {
    const std::string name = spec.channel_name(k);
    groups[name.find('.') == std::string::npos ? "" : name.substr(0, name.rfind('.'))].push_back(k);
    contents.channels.push_back(alone(k));
  }
  for (auto& [prefix, group] : groups) {
    InputLayer layer = take_layer(spec, group, !prefix.empty() || groups.size() == 1);
    layer.name = full_name(part, prefix);
    layer.page = page;
    if (!layer.channels.empty() && !layer.name.empty()) contents.layers.push_back(layer);
    if (!layer.channels.empty() && prefix.empty() && page == 0) contents.plain = layer;
    if (prefix.empty()) std::ranges::transform(group, std::back_inserter(contents.layers), alone);
  }
}

Contents exr_contents(OIIO::ImageInput& input) {
  Contents contents;
  const bool has_parts = input.seek_subimage(1, 0);
  for (int page = 0; input.seek_subimage(page, 0); ++page) {
    const std::string part = input.spec().get_string_attribute("name");
    add_part(input.spec(), page, has_parts ? part : "", contents);
  }
  return contents;
}

std::string listed(const Layers& layers) {
  Names names;
  for (size_t k = 0; k < std::min(layers.size(), kMostNamesListed); ++k) names.push_back(layers[k].name);
  return text::join(names, ", ") + (layers.size() > names.size() ? ", ..." : "");
}

// The start of a name may be left out: Position finds ViewLayer.Position.
Layers matching(const Layers& layers, const std::string& name, bool exactly) {
  Layers found;
  std::ranges::copy_if(layers, std::back_inserter(found), [&](const InputLayer& layer) {
    return exactly ? layer.name == name : text::iends_with("." + layer.name, "." + name);
  });
  return found;
}

InputLayer named_layer(const Contents& contents, const std::string& name) {
  for (const bool exactly : {true, false}) {
    for (const Layers* among : {&contents.layers, &contents.channels}) {
      const Layers found = matching(*among, name, exactly);
      if (found.size() == 1) return found[0];
      if (!found.empty()) throw std::invalid_argument("the layer '" + name + "' could be any of " + listed(found));
    }
  }
  throw std::invalid_argument("it has no layer '" + name + "'; " +
                              (contents.layers.empty() ? "its channels are " + listed(contents.channels)
                                                       : "its layers are " + listed(contents.layers)));
}

InputLayer usual_layer(const Contents& contents, ImageUse use) {
  if (contents.plain) return *contents.plain;
  if (contents.layers.size() == 1) return contents.layers[0];
  for (const std::string& name : use == ImageUse::Positions ? Names{"Position", "P"} : Names{"Combined", "color"}) {
    if (const Layers found = matching(contents.layers, name, false); found.size() == 1) return found[0];
  }
  throw std::invalid_argument("it has several layers; name one, as in FILE:LAYER, from " + listed(contents.layers));
}

// Outside OpenEXR, pages have numbers from 1, and the second of two channels or the fourth is alpha.
InputLayer page_layer(OIIO::ImageInput& input, const std::string& name) {
  InputLayer layer{name, name.empty() ? 0 : text::string_is_int(name) ? std::max(text::stoi(name), 0) - 1 : -1};
  if (layer.page < 0 || !input.seek_subimage(layer.page, 0)) {
    throw std::invalid_argument("it has no layer '" + name + "': only OpenEXR has named layers, and " +
                                (input.seek_subimage(1, 0) ? "its pages are numbered from 1" : "this has one page"));
  }

  const OIIO::ImageSpec& spec = input.spec();
  for (int k = 0; k < std::min(spec.nchannels, 4); ++k) layer.channels.push_back(k);
  layer.has_alpha = layer.channels.size() % 2 == 0;
  return layer;
}

}  // namespace

InputLayer choose_layer(OIIO::ImageInput& input, const ReadRequest& request) {
  InputLayer layer;
  if (input.format_name() == std::string("openexr")) {
    const Contents contents = exr_contents(input);
    layer = request.layer.empty() ? usual_layer(contents, request.use) : named_layer(contents, request.layer);
    input.seek_subimage(layer.page, 0);
  } else {
    layer = page_layer(input, request.layer);
  }
  std::ignore = input.geterror();  // from looking past the last page
  return layer;
}

bool has_second_page(OIIO::ImageInput& input) {
  // The later pages of other formats are sizes or layers of the same picture. An odd subfile type is a thumbnail.
  return is_among(input.format_name(), {"tiff", "gif", "webp", "FFmpeg movie", "fits", "dicom"}) &&
         input.seek_subimage(1, 0) && input.spec().get_int_attribute("tiff:subfiletype") % 2 == 0;
}

}  // namespace nb
