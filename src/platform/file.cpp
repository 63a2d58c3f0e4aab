#include "platform/file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <string>
#include <tuple>

#include "platform/last_error.h"

namespace nb::platform {
namespace {

// What a read or a write moved: nothing, when a signal interrupted it.
size_t bytes_moved(ssize_t result) {
  if (result < 0 && errno != EINTR) throw_last_error();
  return result < 0 ? 0 : static_cast<size_t>(result);
}

}  // namespace

File::File(int descriptor) : descriptor_(descriptor) {
  if (descriptor < 0) throw_last_error();
}

File& File::operator=(File&& other) noexcept {
  File taken(std::move(other));
  std::swap(descriptor_, taken.descriptor_);
  return *this;
}

File::~File() {
  if (is_open()) ::close(descriptor_);
}

File File::open_to_read(const fs::path& path) { return File(open(path.c_str(), O_RDONLY | O_CLOEXEC)); }

File File::open_to_write(const fs::path& path) { return File(open(path.c_str(), O_WRONLY | O_CLOEXEC)); }

File File::duplicate(Stream stream) {
  return File(fcntl(static_cast<int>(stream), F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
}

std::optional<File> File::create_new(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0 && errno == EEXIST) return std::nullopt;
  return File(descriptor);
}

File File::create_nameless(const fs::path& folder) {
  std::string name = (folder / ".noisebake-XXXXXX").string();
  File file(mkostemp(name.data(), O_CLOEXEC));
  unlink(name.c_str());
  return file;
}

File File::create_in_memory() {
  // glibc has a function for this call, and a name for its flag, only from 2.27.
  constexpr unsigned kCloseOnExec = 1;
  return File(static_cast<int>(syscall(SYS_memfd_create, "noisebake", kCloseOnExec)));
}

void File::write(std::string_view bytes) const {
  while (!bytes.empty()) bytes.remove_prefix(bytes_moved(::write(descriptor_, bytes.data(), bytes.size())));
}

void File::write_at(uint64_t offset, std::string_view bytes) const {
  for (size_t done = 0; done < bytes.size();)
    done += bytes_moved(pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done)));
}

size_t File::read_at(uint64_t offset, std::span<char> bytes) const {
  size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t result = pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (result == 0) break;
    done += bytes_moved(result);
  }
  return done;
}

void File::close() {
  if (::close(std::exchange(descriptor_, kNone)) != 0) throw_last_error();
}

int File::release_at(uint64_t offset) {
  if (lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0) throw_last_error();
  return std::exchange(descriptor_, kNone);
}

void File::copy_owner_and_permissions(const fs::path& model) const {
  struct stat status {};
  if (stat(model.c_str(), &status) != 0) return;
  // Only root may give a file away, and some file systems have no permissions.
  std::ignore = fchown(descriptor_, status.st_uid, status.st_gid);
  fchmod(descriptor_, status.st_mode & 0777U);
}

fs::path File::path_while_open() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

void check_readable(const fs::path& path) {
  if (access(path.c_str(), R_OK) != 0) throw_last_error();
}

}  // namespace nb::platform
