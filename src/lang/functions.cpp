#include "lang/functions.h"

#include <algorithm>
#include <cmath>

#include "base/assert.h"

namespace nb {

std::string Option::accepted() const {
  Words forms = words;
  if (numeric)
    forms.insert(forms.begin(),
                 std::isfinite(min) && max < 1e15 ? number_text(min) + " to " + number_text(max) : "a number");
  if (takes_function) forms.emplace_back("or a function of your own");
  return join(forms, ", ");
}

Option seed_option() {
  return number_option("seed", "0", -0x1p53, 0x1p53, "A whole number that picks an independent pattern");
}

std::string Function::signature() const {
  std::string text = name + "(" + arguments;
  for (const Option& option : options) text += ", " + option.name + "=" + option.fallback;
  return text + ")";
}

const Functions& all_functions() {
  static const Functions kFunctions = [] {
    const std::vector<std::pair<std::string, Functions>> groups = {
        {"noise", noise_functions()},      {"fractals", fractal_functions()},
        {"patterns", pattern_functions()}, {"shapes", shape_functions()},
        {"cells", cell_functions()},       {"derivatives", derivative_functions()},
        {"colour", color_functions()},     {"images", image_functions()},
        {"filters", filter_functions()},   {"structure", structure_functions()},
        {"maths", math_functions()},       {"vectors", vector_functions()}};
    Functions all;
    for (const auto& [group, functions] : groups) {
      for (const Function& function : functions) all.emplace_back(function).group = group;
    }
    NB_ASSERT(std::ranges::all_of(
        all, [](const Function& row) { return 1 <= row.min_args && row.min_args <= row.max_args; }));
    return all;
  }();
  return kFunctions;
}

const Function* find_function(const std::string& name) {
  const auto found = std::ranges::find(all_functions(), name, &Function::name);
  return found != all_functions().end() ? &*found : nullptr;
}

const Option* find_option(const Options& options, const std::string& name) {
  const auto found = std::ranges::find(options, name, &Option::name);
  return found != options.end() ? &*found : nullptr;
}

}  // namespace nb
