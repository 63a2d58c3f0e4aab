// This folder holds every call to the operating system that standard C++ cannot make, so a port touches only these
// files. It is the lowest level and knows nothing of textures or of our messages: plain values go in and out, and a
// failure is a std::system_error, to which the caller adds what it was doing. Its headers include no system header.
//
// This header is for open files.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string_view>
#include <system_error>
#include <utility>

namespace nb::platform {

namespace fs = std::filesystem;

enum class Stream : uint8_t { Output = 1, Error = 2 };

// Owns one open file, or none. No child process inherits it.
class File {
 public:
  File() = default;
  File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, kNone)) {}
  File& operator=(File&& other) noexcept;
  ~File();

  static File open_to_read(const fs::path& path);
  // For a pipe or a device: nothing is made or emptied.
  static File open_to_write(const fs::path& path);
  // Closing it leaves the stream itself open.
  static File duplicate(Stream stream);
  // These three can be both read and written. The first gives nothing when the name is taken.
  static std::optional<File> create_new(const fs::path& path);
  static File create_nameless(const fs::path& folder);
  static File create_in_memory();

  bool is_open() const { return descriptor_ != kNone; }
  // At the file's own position.
  void write(std::string_view bytes) const;
  // These two leave that position alone, so any number of threads may call them at once. A gap reads as zeros.
  void write_at(uint64_t offset, std::string_view bytes) const;
  // Returns how many bytes it read, which is fewer than asked only at the end of the file.
  size_t read_at(uint64_t offset, std::span<char> bytes) const;
  // Unlike the destructor, this reports a write that failed late.
  void close();

  // Gives the file away, to a C library that takes a descriptor and will close it. It reads on from `offset`.
  int release_at(uint64_t offset);

  // As far as is allowed, and only if `model` exists.
  void copy_owner_and_permissions(const fs::path& model) const;
  // Reaches this file, even a nameless one, from this process and for as long as it is open.
  fs::path path_while_open() const;

 private:
  static constexpr int kNone = -1;
  // Throws when given what a failed call returned.
  explicit File(int descriptor);

  int descriptor_ = kNone;
};

// Throws unless this process may read the file.
void check_readable(const fs::path& path);

// The system's own names for standard output, and for the device that discards what it is given.
inline constexpr const char* kStandardOutputPath = "/dev/stdout";
inline constexpr const char* kNullDevicePath = "/dev/null";

}  // namespace nb::platform
