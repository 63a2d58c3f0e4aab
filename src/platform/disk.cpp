#include "platform/disk.h"

#include <sys/resource.h>
#include <sys/stat.h>

#include <cmath>
#include <cstdlib>

namespace nb::platform {

double file_size_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return HUGE_VAL;
  return static_cast<double>(limit.rlim_cur);
}

std::optional<Disk> disk_of(const fs::path& folder) {
  std::error_code error;
  fs::path existing = fs::absolute(folder.empty() ? "." : folder, error);
  struct stat status {};
  while (stat(existing.c_str(), &status) != 0) {
    if (!existing.has_relative_path()) return std::nullopt;
    existing = existing.parent_path();
  }

  const fs::space_info space = fs::space(existing, error);
  if (error || space.capacity == 0) return std::nullopt;
  return Disk{status.st_dev, static_cast<double>(space.available)};
}

fs::path temporary_folder() {
  const char* const chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
}

}  // namespace nb::platform
