// Puts a preset's lets and ramps in an order in which each can be expanded.
#pragma once

#include <map>

#include "lang/syntax.h"

namespace nb {

// The lets and ramps that an expression uses, each with a place where it does.
using Uses = std::map<std::string, const Expr*>;
// Every name that is used is also a key.
using UsesByName = std::map<std::string, Uses>;

// Each name comes after all that it uses. A cycle is an error.
Words definition_order(UsesByName waiting);

}  // namespace nb
