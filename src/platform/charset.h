// The system's tables of text encodings.
#pragma once

#include <optional>
#include <string>

namespace nb::platform {

// From an encoding such as "UTF-16LE" or "CP932". Nothing when the system lacks it, or the bytes are not valid in it.
std::optional<std::string> convert_to_utf8(std::string bytes, const char* encoding);

}  // namespace nb::platform
