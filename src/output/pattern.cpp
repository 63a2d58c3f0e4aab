#include "output/pattern.h"

#include <algorithm>

namespace nb {

Pattern::Pattern(Text text, const Words* known) : text_(std::move(text)) {
  const std::string& all = text_.value;
  for (size_t at = 0; at < all.size(); ++at) {
    const bool is_brace = all[at] == '{' || all[at] == '}';
    if (!is_brace || all[at + 1] == all[at]) {
      parts_.back().literal += all[at];
      at += is_brace ? 1 : 0;
      continue;
    }
    const size_t close = all.find('}', at + 1);
    if (all[at] == '}' || close == std::string::npos)
      fail(text_.place, "a brace in " + quote(all) + " has no partner", "write {{ or }} for a brace itself");
    const Words fields = split(all.substr(at + 1, close - at - 1), ':');
    if (fields.empty() || (known != nullptr && !contains(*known, fields[0])))
      fail(text_.place, "unknown placeholder " + quote(all.substr(at, close + 1 - at)),
           known != nullptr ? suggest_or_list(fields.empty() ? "" : fields[0], *known) : "");
    std::string width = fields.size() > 1 ? fields[1] : "0";
    if (width.ends_with('d')) width.pop_back();
    if (fields.size() > 2 || width.empty() || width.size() > 3 || !std::ranges::all_of(width, is_digit))
      fail(text_.place, "a placeholder is padded as in {" + fields[0] + ":03}");
    parts_.back().name = fields[0];
    parts_.back().width = std::stoul(width);
    parts_.emplace_back();
    at = close;
  }
}

bool Pattern::uses(const std::string& name) const { return std::ranges::count(parts_, name, &Part::name) > 0; }

std::string Pattern::fill(const std::map<std::string, std::string>& values) const {
  std::string name;
  for (const Part& part : parts_) {
    // A value stays within one name of the path.
    std::string value = part.name.empty() ? "" : replace_all(values.at(part.name), "/", "_");
    if (value == "." || value == "..") value.assign(value.size(), '_');
    if (value.size() < part.width) value.insert(value.starts_with('-') ? 1 : 0, part.width - value.size(), '0');
    name += part.literal + value;
  }
  return name;
}

}  // namespace nb
