// A second copy of the program, for work that may crash, and the channel between the two.
#pragma once

#include <cstdint>
#include <exception>
#include <span>
#include <string>

namespace nb::platform {

// The process at the other end has closed the channel, or died.
struct HungUp : std::exception {};

// Carries bytes both ways. Each call moves all of them, or throws HungUp. It does not own its end.
class Channel {
 public:
  explicit Channel(int socket) : socket_(socket) {}
  void send(std::span<const char> bytes) const;
  void receive(std::span<char> bytes) const;

 private:
  int socket_;
};

class ChildProcess {
 public:
  // The child learns its role from `has_role`.
  explicit ChildProcess(std::string role);
  // Hangs up, and waits for the child to end.
  ~ChildProcess();
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  Channel channel() const { return Channel(socket_); }

 private:
  int socket_ = -1;
  int process_ = 0;
};

// The rest is for the child, and works even before main.
bool has_role(std::string_view role);
// Call once. From then on the child prints nothing, and leaves no core dump.
Channel connect_to_parent();
// Ends the process once it has computed for this long from now. Each call replaces the last.
void limit_processor_time(int seconds);
// Allocations fail once the process has grown by this much from now. Each call replaces the last.
void limit_memory_growth(uint64_t bytes);

}  // namespace nb::platform
