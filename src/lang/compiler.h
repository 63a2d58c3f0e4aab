// The expression language: turns a preset's expressions into a graph, with every let and function written out.
//
//   text -> tokens (lexer.h) -> Expr (syntax.h) -> names checked and ordered (definitions.h) -> Term (expander.h)
//
// A Term is one to four values of the graph, with a type. Vectors, colours and names exist only in this folder: the
// graph that it leaves is all scalars. Nothing is sampled from a texture here, but constants fold as the graph grows,
// which is how an option can be "known before rendering".
//
// A built-in function is a row of a table (functions.h) that makes a Term from a Call (call.h). A noise's row settles a
// Basis (basis.h), which becomes one Noise node, or one for each octave of a Fractal (fractal.h).
#pragma once

#include "lang/call.h"
#include "lang/definitions.h"

namespace nb {

struct Compiled {
  Terms maps;  // in the order of their names
  std::vector<UsedImage> images;
};

// Adds to the graph. A mistake in an expression is an Error with its place.
Compiled compile(Graph& graph, const Definitions& definitions, const Setting& setting);

// A parameter as expressions see it: a colour is linear.
Term parameter_term(const Parameter& parameter);

}  // namespace nb
