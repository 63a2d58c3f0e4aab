// The values of the built-in variables, which all_variables lists.
#pragma once

#include "lang/functions.h"

namespace nb {

// `samples` is the render's size.
std::map<std::string, Term> variable_terms(Graph& graph, const Size3& samples);

}  // namespace nb
