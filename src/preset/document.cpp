#include "preset/document.h"

#include <algorithm>
#include <set>

#include "base/limits.h"
#include "preset/fields.h"
#include "preset/kept_definitions.h"
#include "preset/options.h"

namespace nb {
namespace {

using enum Json::Kind;

const Words kSections = {"params", "ramps", "let", "images", "maps"};
// These share one set of names.
const Words kNamingSections = {"params", "ramps", "let"};

void anchor(Json& path, const fs::path& folder) {
  if (as_string(path).empty() || path.text.value.find('\0') != std::string::npos) fail_expected(path, "a file name");
  path.text.value = (folder / path.text.value).string();
}

void anchor_paths(const std::string& key, Json& value, const fs::path& folder) {
  if (key == "positions" || key == "mesh") anchor(value, folder);
  if (key != "images") return;
  for (Json& image : value.items) {
    if (image.is(String)) anchor(image, folder);
    if (const Json* file = image.find("file")) anchor(image.set("file", *file), folder);
  }
}

// A bare value, or an object without a default, changes only what it gives.
Json merged_parameter(const Json& earlier, Json later) {
  if (later.find("default") != nullptr) return later;
  Json merged = earlier.is(Object) ? earlier : Json::object({{"default", earlier}});
  if (!later.is(Object)) later = Json::object({{"default", later}});
  for (size_t k = 0; k < later.keys.size(); ++k) merged.set(later.keys[k], later.items[k]);
  return merged;
}

std::string entry_name(const std::string& section, const Text& key) {
  return section == "let" ? let_name(key.value) : key.value;
}

Json merged_section(const std::string& section, Json merged, const Json& later) {
  std::map<std::string, size_t> inherited;
  for (size_t k = 0; k < merged.keys.size(); ++k) inherited[entry_name(section, merged.keys[k])] = k;
  for (size_t k = 0; k < as_object(later).keys.size(); ++k) {
    const Text& key = later.keys[k];
    const Json& value = later.items[k];
    const auto found = inherited.find(entry_name(section, key));
    if (found == inherited.end() && value.is(Null))
      fail(key.place, "null removes an inherited entry, but there is no " + quote(key.value),
           suggest(key.value, keys_of(inherited)));
    const size_t index = found != inherited.end() ? found->second : merged.keys.size();
    if (index == merged.keys.size()) merged.add("", {});
    merged.keys[index] = key;
    merged.items[index] = section == "params" && found != inherited.end() && !value.is(Null)
                              ? merged_parameter(merged.items[index], value)
                              : value;
    if (found != inherited.end()) inherited.erase(found);
  }
  Json kept(Object, later.text);
  for (size_t k = 0; k < merged.keys.size(); ++k) {
    if (merged.items[k].is(Null)) continue;
    kept.keys.push_back(std::move(merged.keys[k]));
    kept.items.push_back(std::move(merged.items[k]));
  }
  return kept;
}

// A bare size keeps the inherited proportions.
Json merged_size(const Json& earlier, const Json& later) {
  Request request;
  for (const Json* size : {&earlier, &later}) find_render_option("size")->apply(*size, request);
  Json merged = request.size_json();
  merged.text.place = later.place();
  return merged;
}

void merge(Json& merged, const Text& key, Json value) {
  const Json* const earlier = merged.find(key.value);
  if (contains(kSections, key.value))
    value = merged_section(key.value, earlier != nullptr ? *earlier : Json::object(), value);
  if (key.value == "size" && earlier != nullptr) value = merged_size(*earlier, value);
  merged.set(key, std::move(value));
}

// For each name that the preset defines, its section. One that it defines twice has both.
using Definers = std::map<std::string, Words>;

Definers definers_in(const Json& preset) {
  Definers definers;
  for (const std::string& section : kNamingSections) {
    const Json* const entries = preset.find(section);
    for (size_t k = 0; entries != nullptr && k < entries->keys.size(); ++k) {
      if (!entries->items[k].is(Null)) definers[entry_name(section, entries->keys[k])].push_back(section);
    }
  }
  return definers;
}

// Removes what the winners define in another section, so that a let may take the place of a parameter.
void remove_hidden(Json& merged, const Definers& winners) {
  for (size_t index = 0; index < merged.keys.size(); ++index) {
    const std::string& section = merged.keys[index].value;
    if (!contains(kNamingSections, section)) continue;
    Json& entries = merged.items[index];
    Json kept(Object, entries.text);
    for (size_t k = 0; k < entries.keys.size(); ++k) {
      const auto winner = winners.find(entry_name(section, entries.keys[k]));
      if (winner != winners.end() && !contains(winner->second, section)) continue;
      kept.keys.push_back(std::move(entries.keys[k]));
      kept.items.push_back(std::move(entries.items[k]));
    }
    entries = std::move(kept);
  }
}

// Images come along, since a used let may read them.
void merge_library(Json& merged, const Json& library) {
  for (size_t k = 0; k < library.keys.size(); ++k) {
    const Text& key = library.keys[k];
    if (key.value == "images" || contains(kNamingSections, key.value)) merge(merged, key, library.items[k]);
  }
  remove_hidden(merged, definers_in(library));
}

void merge_own(Json& merged, Json own, const fs::path& folder) {
  merged.text = own.text;
  for (size_t k = 0; k < own.keys.size(); ++k) {
    const std::string& key = own.keys[k].value;
    if (contains({"version", "extends", "use", "$schema"}, key)) continue;
    if (own.items[k].is(Null)) {
      if (merged.find(key) == nullptr)
        fail(own.items[k].place(), "null removes an inherited key, but none is inherited");
      merged.erase(key);
      continue;
    }
    anchor_paths(key, own.items[k], folder);
    merge(merged, own.keys[k], std::move(own.items[k]));
  }
}

std::vector<Text> used_sources(const Json& preset) {
  const Json* const use = preset.find("use");
  if (use == nullptr || use->is(Null)) return {};
  std::vector<Text> sources;
  for (const Json& item : use->is(Array) ? use->items : std::vector{*use}) {
    if (!item.is(String) || item.text.value.empty()) fail_expected(item, "a built-in preset's name or a path");
    sources.push_back({item.text.value, item.place()});
  }
  return sources;
}

class Loader {
 public:
  // `key` is the one that names the source, if any does.
  const Json& load(const Text& source, const fs::path& folder, const std::string& key = "") {
    const auto presets = built_in_presets();
    const auto built_in = std::ranges::find(presets, source.value, &BuiltInPreset::name);
    if (built_in == presets.end()) return load_file(source, folder, key);
    return load_once({source.value, key}, source.place, {},
                     [&] { return from_text(std::string(built_in->text), source.value, {}); });
  }

  // What it extends lies lowest, then what it uses, in order, and its own keys on top.
  Json from_text(const std::string& bytes, const std::string& label, const fs::path& folder) {
    Json own = parse_json(bytes, label);
    check_version(own);
    if (own.find("jobs") != nullptr)
      fail(own.place(), "this is a manifest, not a preset", "run it with noisebake bake");
    check_keys(own, preset_keys());

    Json merged = Json::object({{"version", size_t{kFormatVersion}}});
    if (const Json* parent = own.find("extends"); parent != nullptr && !parent->is(Null))
      merged = load({as_string(*parent), parent->place()}, folder, "extends");

    Definers used;
    for (const Text& source : used_sources(own)) {
      if (++uses_ > limits::kUses) fail_limit(source.place, "the entries of use, in all files together", limits::kUses);
      const Json& library = load(source, folder, "use");
      merge_library(merged, library);
      used.merge(definers_in(library));
    }

    // A name of its own hides a used one of any kind. To hide an inherited one of another kind, it needs a null.
    Definers winners = definers_in(own);
    std::erase_if(winners, [&](const auto& entry) { return !used.contains(entry.first); });
    merge_own(merged, without_harmful_nulls(std::move(own), merged), folder);
    remove_hidden(merged, winners);
    return merged;
  }

  std::vector<fs::path> files;

 private:
  // A preset that is being loaded, and the key that led to it.
  struct Link {
    std::string identity;
    std::string key;
  };

  const Json& load_file(const Text& source, const fs::path& folder, const std::string& key) {
    const fs::path path = folder / source.value;
    std::error_code error;
    if (source.value.find('\0') != std::string::npos ||
        (source.value.find_first_of("./") == std::string::npos && !fs::is_regular_file(path, error)))
      fail_unknown(source, path);
    if (!chain_.empty() && fs::is_other(path, error)) fail_io("read", path, "it is not a regular file");
    if (std::ranges::count(files, path) == 0) files.push_back(path);

    const Link link{fs::weakly_canonical(path, error).string(), key};
    return load_once(link, source.place, fs::weakly_canonical("." / path.parent_path(), error), [&] {
      try {
        return from_text(read_file(path, limits::kFileBytes), path.string(), path.parent_path());
      } catch (const Error& failure) {
        const Message& message = failure.message();
        throw message.place.source || !source.place.source
            ? failure
            : Error(failure.code(), {message.cause, source.place, message.hint});
      }
    });
  }

  // However many ways lead to a preset, it is read once for each folder that its paths start from.
  const Json& load_once(const Link& link, const Place& place, const fs::path& folder,
                        const std::function<Json()>& read) {
    enter(link, place);
    const std::pair name(link.identity, folder);
    if (!loaded_.contains(name)) loaded_.emplace(name, read());
    chain_.pop_back();
    return loaded_.at(name);
  }

  [[noreturn]] static void fail_unknown(const Text& source, const fs::path& path) {
    Words names;
    for (const BuiltInPreset& preset : built_in_presets()) names.emplace_back(preset.name);
    std::error_code error;
    std::string hint = fs::exists(path.string() + ".json", error)
                           ? "did you mean " + quote(source.value + ".json") + "?"
                           : suggest(source.value, names);
    if (source.value.find('(') != std::string::npos) hint = "an expression goes after -e";
    fail(source.place, "no built-in preset or file is called " + quote(source.value),
         hint.empty() ? "noisebake list shows the built-in presets" : hint);
  }

  void enter(const Link& link, const Place& place) {
    const bool again = std::ranges::count(chain_, link.identity, &Link::identity) > 0;
    chain_.push_back(link);
    if (!again && chain_.size() <= limits::kExtendsDepth + 1) return;

    Words names;
    std::set<std::string> keys;
    for (const Link& step : chain_) {
      names.push_back(printable(fs::path(step.identity).filename().string()));
      if (!step.key.empty()) keys.insert(step.key);
    }
    const std::string through = join({keys.begin(), keys.end()}, " and ");
    if (!again) fail_limit(place, "the depth of " + through, limits::kExtendsDepth);
    fail(place, "a cycle of " + through + ": " + join(names, " -> "));
  }

  std::vector<Link> chain_;
  std::map<std::pair<std::string, fs::path>, Json> loaded_;
  size_t uses_ = 0;
};

}  // namespace

Words preset_keys() {
  Words keys = {"$schema", "version", "description", "group", "extends", "use"};
  keys.insert(keys.end(), kSections.begin(), kSections.end());
  for (const RenderOption& option : render_options()) {
    if (option.is_preset_key()) keys.push_back(option.name);
  }
  return keys;
}

std::string let_name(const std::string& key) { return trim(key.substr(0, key.find('('))); }

Document document_from_text(const std::string& bytes, const std::string& label, const fs::path& folder) {
  Loader loader;
  Json json = loader.from_text(bytes, label, folder);
  return {"texture", std::move(json), loader.files};
}

Document load_document(const Text& source, const fs::path& folder) {
  if (source.value == "-") return document_from_text(read_file("-", limits::kFileBytes), "<stdin>", folder);
  Loader loader;
  Json json = loader.load(source, folder);
  return {fs::path(source.value).stem().string(), std::move(json), loader.files};
}

}  // namespace nb
