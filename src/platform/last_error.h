// For this folder's own use.
#pragma once

#include <cerrno>
#include <system_error>

namespace nb::platform {

[[noreturn]] inline void throw_last_error() { throw std::system_error(errno, std::generic_category()); }

}  // namespace nb::platform
