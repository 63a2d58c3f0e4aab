// What a built-in function sees of the place where it is called.
#pragma once

#include "graph/linear.h"
#include "image/reduce.h"
#include "lang/functions.h"
#include "lang/moments.h"
#include "lang/syntax.h"
#include "plan/lattice.h"

namespace nb {

struct InputImage {
  std::shared_ptr<const FloatImage> pixels{};
  bool is_color = false;
};

// What a render fixes before expressions are compiled.
struct Setting {
  uint64_t seed = 0;
  Size3 size{1, 1, 1};
  std::map<uint32_t, Linear> rates{};  // how each leaf moves from one sample to the next
  bool directx = false;
  std::function<InputImage(const std::string&)> load_image{};
  // Parameters that stay inputs, each with the slot of its first component.
  std::map<std::string, uint32_t> open_params{};
  bool packed_alpha = false;
  bool is_for_shader = false;
  FlatImage flat{};
};

// An input image, or a smaller copy of one, that some call reads.
struct UsedImage {
  std::string name;
  std::shared_ptr<const FloatImage> pixels;
  // How a smaller copy was filtered.
  AxisRules rules{};
  bool weighted = false;  // by its alpha
};

// What all the calls of one compilation share.
struct Context {
  Graph& graph;
  const Setting& setting;
  LinearAnalysis linear;            // tells how fast a value moves from sample to sample
  std::vector<UsedImage> images{};  // numbered as Lookup and Texel nodes name them

  uint64_t seed = setting.seed;  // a fractal changes it for each octave of a preset's own basis
  uint64_t rounds_around = 1;    // the product of the counts of the loops that are being expanded
  std::map<std::pair<std::string, size_t>, BasisMoments> own_moments{};  // by function and dimension
  // The preset's own definitions.
  std::function<Term(const std::string&)> map{};
  std::function<Term(const std::string&, const Terms&)> apply{};
};

// Names within one expression or function. A later one hides an earlier.
using Locals = std::vector<std::pair<std::string, Term>>;

// The options that a call may have: its function's and, for a fractal, those of its basis.
Options options_of(const Function& function, const Expr& call);
// The option's word, if that is what was written.
std::optional<std::string> option_word(const Option& option, const Expr& value);

// The accessors fail with a message and a place when the user gave the wrong thing. Asking for an option that the
// function does not have is a mistake of the programmer's.
class Call {
 public:
  // Expands an expression where the call stands, with more local names.
  using Expand = std::function<Term(const Expr&, const Locals&)>;

  // Expands every argument and option but a body, and checks known numbers against their option's limits.
  Call(Context& context, const Function& function, const Expr& expr, Expand expand);

  Context& context() const { return context_; }
  Graph& graph() const { return context_.graph; }
  const Function& function() const { return function_; }
  const Expr& expr() const { return expr_; }
  const Terms& args() const { return args_; }

  // Arguments, by their position.
  Value scalar(size_t arg) const { return vector(arg, 1, 1)[0]; }
  Values vector(size_t arg, size_t min_size, size_t max_size) const;
  // The components of all arguments, one after another.
  Values joined(size_t min_size, size_t max_size) const;
  // The function's body, with a value for each of its name arguments.
  Term body(const Terms& values) const;
  // How far the value moves from one sample to the next, at most.
  double rate_of(Value value) const;

  // Options, by their name. One that is not given has its fallback.
  bool given(const std::string& option) const;
  // Empty when the option holds a number.
  std::string word(const std::string& option) const;
  // The word's position among the option's words, for an enumeration in the same order.
  size_t choice(const std::string& option) const;
  Term term(const std::string& option) const;
  // A float, which may vary from sample to sample.
  Value value(const std::string& option) const;
  size_t components(const std::string& option) const { return term(option).size(); }
  // These must be known before rendering. A single number serves for every component.
  double number(const std::string& option) const { return numbers(option, 1)[0]; }
  std::vector<double> numbers(const std::string& option, size_t count, bool whole = false) const;
  // The render's seed, mixed with the call's.
  uint64_t seed() const;

  // The option's value where it is given, and otherwise the whole call.
  const Place& place_of(const std::string& option) const;

 private:
  const Option& declared(const std::string& option) const;

  Context& context_;
  const Function& function_;
  const Expr& expr_;
  Expand expand_;
  Options options_;
  Terms args_;  // without the options; a name or a body leaves an empty term
  // An option that is given is in exactly one of these.
  std::map<std::string, Term> values_;
  std::map<std::string, std::string> words_;
};

}  // namespace nb
