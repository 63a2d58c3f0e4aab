// How many threads are worth starting.
#pragma once

#include <string>

#include "platform/file.h"

namespace nb::platform {

// The cores that this process may use, within its affinity and any container's quota.
size_t usable_cores();
// The tightest CPU quota of a process's control groups, in cores. `membership` is the text of /proc/self/cgroup.
std::optional<size_t> cgroup_quota(const fs::path& root, const std::string& membership);

}  // namespace nb::platform
