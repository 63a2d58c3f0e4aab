#include "lang/definition_order.h"

#include <algorithm>
#include <set>

#include "lang/functions.h"

namespace nb {
namespace {

[[noreturn]] void fail_cycle(const UsesByName& waiting) {
  // Each name that still waits uses another, so following them must come round.
  Words path = {waiting.begin()->first};
  for (std::set<std::string> seen; seen.insert(path.back()).second;)
    path.push_back(waiting.at(path.back()).begin()->first);
  path.erase(path.begin(), std::ranges::find(path, path.back()));

  // A name that uses only itself was probably meant as the built-in.
  const Place place = waiting.at(path[0]).begin()->second->name_place();
  const bool hides = path.size() == 2 && (find_function(path[0]) != nullptr || path[0].size() == 1);
  if (path.size() > 8) path = {path[0], path[1], "...", path.back()};
  std::ranges::transform(path, path.begin(), shorten);
  fail(place, "a cycle of definitions: " + join(path, " -> "),
       hides ? "a preset's name hides the built-in of that name" : "");
}

}  // namespace

Words definition_order(UsesByName waiting) {
  // Start with those that use nothing.
  Words order;
  std::map<std::string, Words> users;
  for (const auto& [name, uses] : waiting) {
    if (uses.empty()) order.push_back(name);
    for (const auto& use : uses) users[use.first].push_back(name);
  }

  // Each name that is placed may free its users.
  for (size_t done = 0; done < order.size(); ++done) {
    const std::string name = order[done];
    waiting.erase(name);
    for (const std::string& user : users[name]) {
      waiting[user].erase(name);
      if (waiting[user].empty()) order.push_back(user);
    }
  }

  if (!waiting.empty()) fail_cycle(waiting);
  return order;
}

}  // namespace nb
