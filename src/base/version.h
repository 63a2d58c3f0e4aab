#pragma once

namespace nb {

// The build reads the project's version from this line.
constexpr const char* kVersion = "1.9.0";

}  // namespace nb
