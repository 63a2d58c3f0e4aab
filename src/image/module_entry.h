// Loads a module on demand.
#pragma once

#include <string>

namespace nb {

// The address of `symbol` in the module with that file name. `needs` is the library that it links, for a message.
void* module_entry(const char* name, const char* symbol, const std::string& needs, const std::string& kind = "image");

}  // namespace nb
