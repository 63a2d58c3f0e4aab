// How much room there is for files.
#pragma once

#include "platform/file.h"

namespace nb::platform {

struct Disk {
  uint64_t id;  // the same for all folders that share its space
  double free_bytes;
};

// The largest file that this process may write, in bytes; infinity when there is no limit.
double file_size_limit();
// Of the folder, or of its nearest ancestor that exists. Nothing when the disk does not tell its size.
std::optional<Disk> disk_of(const fs::path& folder);
// It may not exist.
fs::path temporary_folder();

}  // namespace nb::platform
