#include "preset/kept_definitions.h"

#include <algorithm>
#include <set>
#include <utility>

#include "base/text.h"
#include "lang/syntax.h"
#include "preset/document.h"

namespace nb {
namespace {

using Names = std::set<std::string>;

const Words kDefiningSections = {"params", "ramps", "let"};

// Every word in its strings, which is at least every name that it uses. A qualified name is one word.
void add_words(const Json& definition, Names& words) {
  const std::string text = definition.is(Json::Kind::String) ? definition.text.value : "";
  std::string word;
  for (size_t at = 0; at <= text.size(); ++at) {
    const bool qualifies = text[at] == ':' && (text[at + 1] == ':' || word.ends_with(':'));
    if (is_letter(text[at]) || is_digit(text[at]) || qualifies) {
      word += text[at];
    } else {
      words.insert(std::exchange(word, ""));
    }
  }
  for (const Json& item : definition.items) add_words(item, words);
}

template <class Visit>
void for_each_entry(const Json& preset, const std::string& section, Visit visit) {
  const Json* const entries = preset.find(section);
  for (size_t k = 0; entries != nullptr && k < entries->keys.size(); ++k)
    visit(let_name(entries->keys[k].value), entries->items[k]);
}

// The names that `own` removes and does not define again, but that what stays of `inherited` uses.
Names still_needed(const Json& own, const Json& inherited) {
  Names removed;
  Names replaced;
  Names own_maps;
  for (const std::string& section : kDefiningSections) {
    for_each_entry(own, section, [&](const std::string& name, const Json& value) {
      (value.is(Json::Kind::Null) ? removed : replaced).insert(name);
    });
  }
  for_each_entry(own, "maps", [&](const std::string& name, const Json& /*value*/) { own_maps.insert(name); });

  // A definition that is kept may need others in its turn.
  Names needed;
  for (size_t found = 1; found > 0 && !removed.empty();) {
    Names words;
    for (const char* section : {"ramps", "let"}) {
      for_each_entry(inherited, section, [&](const std::string& name, const Json& value) {
        if (!removed.contains(name) && !replaced.contains(name)) add_words(value, words);
      });
    }
    for_each_entry(inherited, "maps", [&](const std::string& name, const Json& value) {
      if (!own_maps.contains(name)) add_words(value, words);
    });
    found = std::erase_if(removed, [&](const std::string& name) {
      return words.contains(name) && !replaced.contains(name) && needed.insert(name).second;
    });
  }
  return needed;
}

}  // namespace

Json without_harmful_nulls(Json own, const Json& inherited) {
  const Json* const lets = inherited.find("let");
  if (lets == nullptr || std::ranges::none_of(lets->keys, is_qualified, &Text::value)) return own;

  const Names needed = still_needed(own, inherited);
  for (size_t k = 0; k < own.keys.size(); ++k) {
    if (!contains(kDefiningSections, own.keys[k].value)) continue;
    for (const Text& key : std::vector(own.items[k].keys)) {
      if (needed.contains(let_name(key.value))) own.items[k].erase(key.value);
    }
  }
  return own;
}

}  // namespace nb
