#include "platform/cores.h"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>

namespace nb::platform {
namespace {

std::string text_of(const fs::path& path) {
  std::string text;
  std::getline(std::ifstream(path), text, '\0');
  return text;
}

// In cores; infinity when the group sets none, which version 2 spells "max" and version 1 "-1".
double quota_of_group(const fs::path& folder) {
  std::string text = text_of(folder / "cpu.max");
  if (text.empty()) text = text_of(folder / "cpu.cfs_quota_us") + " " + text_of(folder / "cpu.cfs_period_us");
  double quota = 0;
  double period = 0;
  std::istringstream(text) >> quota >> period;
  return quota > 0 && period > 0 ? quota / period : HUGE_VAL;
}

}  // namespace

std::optional<size_t> cgroup_quota(const fs::path& root, const std::string& membership) {
  double least = HUGE_VAL;
  std::istringstream lines(membership);
  for (std::string line; std::getline(lines, line);) {
    // A line reads "NUMBER:CONTROLLERS:GROUP". Version 2 names no controllers.
    const size_t first = line.find(':');
    const size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;

    // The quotas of the groups above hold too.
    for (fs::path group = fs::path(line.substr(second + 1)).relative_path();; group = group.parent_path()) {
      least = std::min(least, quota_of_group(root / controllers / group));
      if (group.empty()) break;
    }
  }
  return std::isfinite(least) ? std::optional(static_cast<size_t>(std::ceil(least))) : std::nullopt;
}

size_t usable_cores() {
  static const size_t kCores =
      std::min(static_cast<size_t>(omp_get_num_procs()),
               cgroup_quota("/sys/fs/cgroup", text_of("/proc/self/cgroup")).value_or(SIZE_MAX));
  return kCores;
}

}  // namespace nb::platform
