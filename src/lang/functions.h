// The table of built-in functions. It feeds the compiler, `noisebake functions`, the docs and the tests.
//
// To add a function, add a row to the file of its group, such as math_functions.cpp.
#pragma once

#include <algorithm>
#include <limits>

#include "base/text.h"
#include "lang/term.h"

namespace nb {

class Call;
struct Basis;

struct Option {
  std::string name;
  std::string fallback;  // a number or a word; empty when leaving it out has a meaning of its own
  std::string summary;
  Words words{};        // that may be written as its value
  bool numeric = true;  // whether an expression may be, from min to max
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
  bool takes_function = false;  // whether the name of a preset's function may be written too

  // For messages and the docs.
  std::string accepted() const;
};

using Options = std::vector<Option>;

// The first word is the fallback.
inline Option word_option(const std::string& name, const Words& words, const std::string& summary) {
  return {name, words[0], summary, words, false};
}
inline Option number_option(const std::string& name, const std::string& fallback, double min, double max,
                            const std::string& summary) {
  return {name, fallback, summary, {}, true, min, max};
}
Option seed_option();

struct NoiseTraits {
  size_t min_dims = 1;
  size_t max_dims = 4;
  std::array<double, 2> range{-1, 1};  // with default options, in any dimension
  std::string period{};                // as the docs show it
  bool continuous = true;
  // Sets the family, and whatever the call's options choose. The dimension and the seed are set already.
  void (*describe)(const Call&, Basis&) = nullptr;
};

// Arguments that are no values, by their positions.
struct NameArguments {
  std::vector<size_t> names{};
  // The one argument that sees those names, and is expanded once they have values. Without it they name images or maps.
  std::optional<size_t> body{};

  bool is_name(size_t arg) const { return std::ranges::count(names, arg) > 0; }
};

struct Function {
  std::string name;
  std::string arguments;  // as the docs show them
  std::string summary;
  size_t min_args = 1;  // without options; at least 1
  size_t max_args = 1;
  std::function<Term(const Call&)> build{};  // the count of arguments has been checked, but not their sizes
  Options options{};
  std::optional<NoiseTraits> noise{};  // only for a noise
  NameArguments name_arguments{};
  std::string group{};  // set by all_functions

  std::string signature() const;
};

using Functions = std::vector<Function>;

// The groups, each in the file of its name.
Functions math_functions();
Functions vector_functions();
Functions noise_functions();
Functions fractal_functions();
Functions pattern_functions();
Functions shape_functions();
Functions cell_functions();
Functions derivative_functions();
Functions color_functions();
Functions image_functions();
Functions filter_functions();
Functions structure_functions();

const Functions& all_functions();
// Null when there is none of that name.
const Function* find_function(const std::string& name);
const Option* find_option(const Options& options, const std::string& name);

struct Variable {
  std::string name;
  std::string summary;
};
const std::vector<Variable>& all_variables();

}  // namespace nb
