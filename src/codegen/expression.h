// Spells one node that calls no routine.
#pragma once

#include "codegen/printer.h"

namespace nb {

// Gives the variable or the literal that holds a node's value.
using NodeNamer = std::function<std::string(Id)>;

std::string expression_text(const PrintOptions& options, const Graph& graph, const Node& node, const NodeNamer& name);

}  // namespace nb
