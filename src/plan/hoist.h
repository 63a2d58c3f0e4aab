// Splits a lowered graph into axis tables and a body.
#pragma once

#include "plan/lower.h"

namespace nb {

// Copies what depends on two axes or more into a graph of its own, whose inputs are tables of the rest.
// It leaves the plan's fields empty.
Plan hoist(const std::shared_ptr<Graph>& graph, Lowered lowered);

}  // namespace nb
