// Expands an expression tree into a term, by recording its arithmetic into a graph.
#pragma once

#include "lang/call.h"
#include "lang/definitions.h"
#include "lang/ramp.h"

namespace nb {

// What a name means outside any function or loop. A preset's functions are not here: each call expands the body anew.
struct Globals {
  std::map<std::string, Term> values;  // variables, parameters and lets
  std::map<std::string, RampCurve> ramps{};
  std::map<std::string, Term> maps{};  // those that something uses
};

class Expander {
 public:
  // The globals may grow between one expression and the next.
  Expander(Context& context, const Definitions& definitions, const Globals& globals);
  Expander(const Expander&) = delete;
  Expander& operator=(const Expander&) = delete;
  ~Expander() = default;

  // The expression has passed check_names, and the globals hold every name that it uses.
  Term expand(const Expr& expr) { return expand(expr, {}); }

 private:
  Term expand(const Expr& expr, const Locals& locals);
  Term expand_by_kind(const Expr& expr, const Locals& locals);
  Term expand_name(const std::string& name, const Locals& locals) const;
  Term expand_call(const Expr& expr, const Locals& locals);
  Term expand_locals(const Expr& block, Locals locals);
  Term apply(const std::string& function, const Terms& arguments);
  Term map(const std::string& name) const;

  Context& context_;
  const Definitions& definitions_;
  const Globals& globals_;
  std::unordered_map<const Expr*, uint32_t> place_numbers_;  // in the graph's places
  size_t steps_ = 0;                                         // over all expressions
  size_t depth_ = 0;
};

}  // namespace nb
