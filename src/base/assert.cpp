#include "base/assert.h"

#include <string>

namespace nb {

void fail_assertion(const char* condition, const char* file, int line) {
  throw BrokenInvariant(std::string(file) + ":" + std::to_string(line) + ": " + condition + " does not hold");
}

}  // namespace nb
