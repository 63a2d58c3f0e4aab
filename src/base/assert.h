// Checks for programmers' mistakes. Bad input is an Error instead.
#pragma once

#include <stdexcept>

namespace nb {

// Thrown and not aborted on, so that unfinished files are removed on the way out.
class BrokenInvariant : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

[[noreturn]] void fail_assertion(const char* condition, const char* file, int line);

}  // namespace nb

// On in every build, because a wrong file is worse than none. So keep it out of loops over samples.
#define NB_ASSERT(condition) ((condition) ? void() : ::nb::fail_assertion(#condition, __FILE_NAME__, __LINE__))
