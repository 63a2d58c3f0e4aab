// This folder holds what every other needs and none owns: errors, text, limits, hashes and the reading of files.
//
// This header is for errors and warnings that know where they come from. What the user wrote is kept as a Source. Each
// string taken from it is a Text, which can give the Place of any of its parts. A Message joins a cause to a Place. It
// is either collected as a warning, or thrown in an Error, which main prints and turns into the exit code.
#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <string>
#include <vector>

namespace nb {

enum class Exit { Done = 0, Differs = 1, BadInput = 2, Io = 3, Device = 4, Internal = 70 };

struct Source {
  std::string name;
  std::string text;  // UTF-8
};

// A stretch of a source, or only a label such as "--size" when there is no source.
struct Place {
  std::shared_ptr<const Source> source{};
  std::string key{};  // the option or the preset's key, if any
  size_t offset = 0;  // in bytes, as is `length`
  size_t length = 0;

  // Both from 1, for a place with a source.
  std::pair<size_t, size_t> line_and_column() const;
  // What was written there, shortened; empty without a source.
  std::string excerpt() const;
};

// A string together with where each of its bytes was written.
struct Text {
  std::string value{};
  Place place{};
  std::vector<uint32_t> offsets{};  // into the source, one past the end too; empty when bytes follow place.offset

  static Text standalone(const std::string& name, const std::string& value);
  Place part(size_t begin, size_t end) const;
};

struct Message {
  std::string cause;
  Place place{};
  std::string hint{};

  // "file:line:column: <severity>: in key: cause", then the line with a caret. Safe to print on a terminal.
  std::string format(const std::string& severity) const;
};

class Error : public std::exception {
 public:
  Error(Exit code, Message message) : code_(code), message_(std::move(message)) {}
  const char* what() const noexcept override { return message_.cause.c_str(); }
  Exit code() const { return code_; }
  const Message& message() const { return message_; }

 private:
  Exit code_;
  Message message_;
};

// The first two throw Exit::BadInput, and the others Exit::Io.
[[noreturn]] void fail(const Place& place, const std::string& cause, const std::string& hint = "");
[[noreturn]] void fail_limit(const Place& place, const std::string& what, uint64_t limit);
[[noreturn]] void fail_io(const std::string& action, const std::string& path, const std::string& reason);
[[noreturn]] void fail_errno(const std::string& action, const std::string& path);

}  // namespace nb
