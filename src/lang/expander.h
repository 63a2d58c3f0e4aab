// Expands an expression tree into a term, by recording its arithmetic into a graph.
#pragma once

#include "lang/call.h"
#include "lang/definitions.h"
#include "lang/ramp.h"

namespace nb {

// What a name means outside any function or sum. A preset's functions are not here: each call expands the body anew.
struct Globals {
  std::map<std::string, Term> values;  // variables, parameters and lets
  std::map<std::string, RampCurve> ramps{};
};

class Expander {
 public:
  // The globals may grow between one expression and the next.
  Expander(Context& context, const Definitions& definitions, const Globals& globals)
      : context_(context), definitions_(definitions), globals_(globals) {}

  // The expression has passed check_names, and the globals hold every name that it uses.
  Term expand(const Expr& expr) { return expand(expr, {}); }

 private:
  // A function's parameters and the counters of sums. A later one hides an earlier.
  using Locals = std::vector<std::pair<std::string, Term>>;

  Term expand(const Expr& expr, const Locals& locals);
  Term expand_by_kind(const Expr& expr, const Locals& locals);
  Term expand_name(const std::string& name, const Locals& locals) const;
  Term expand_call(const Expr& expr, const Locals& locals);
  Term expand_sum(const Expr& expr, Locals locals);

  Context& context_;
  const Definitions& definitions_;
  const Globals& globals_;
  std::unordered_map<const Expr*, uint32_t> place_numbers_;  // in the graph's places
  size_t steps_ = 0;                                         // over all expressions
  size_t depth_ = 0;
};

}  // namespace nb
