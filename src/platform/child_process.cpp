#include "platform/child_process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "platform/file.h"
#include "platform/last_error.h"

namespace nb::platform {
namespace {

size_t bytes_carried(ssize_t result) {
  if (result == 0 || (result < 0 && errno != EINTR)) throw HungUp();
  return result < 0 ? 0 : static_cast<size_t>(result);
}

}  // namespace

void Channel::send(std::span<const char> bytes) const {
  while (!bytes.empty())
    bytes = bytes.subspan(bytes_carried(::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL)));
}

void Channel::receive(std::span<char> bytes) const {
  while (!bytes.empty()) bytes = bytes.subspan(bytes_carried(recv(socket_, bytes.data(), bytes.size(), 0)));
}

ChildProcess::ChildProcess(std::string role) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) throw_last_error();
  socket_ = ends[0];

  // The role is the child's name. Its end goes as standard output, since it may be asked to read /dev/stdin.
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  const std::array<char*, 2> arguments = {role.data(), nullptr};
  const int error = posix_spawn(&process_, "/proc/self/exe", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);

  if (error == 0) return;
  close(socket_);
  throw std::system_error(error, std::generic_category());
}

ChildProcess::~ChildProcess() {
  close(socket_);
  waitpid(process_, nullptr, 0);
}

bool has_role(std::string_view role) { return program_invocation_name == role; }

Channel connect_to_parent() {
  const Channel channel(dup(STDOUT_FILENO));
  const int nowhere = open(kNullDevicePath, O_WRONLY | O_CLOEXEC);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);
  return channel;
}

void limit_processor_time(int seconds) {
  const itimerval budget{{}, {seconds, 0}};
  setitimer(ITIMER_PROF, &budget, nullptr);
}

void limit_memory_growth(uint64_t bytes) {
  // From the present size, since a sanitizer reserves terabytes.
  uint64_t pages = 0;
  rlimit space{};
  if (!(std::ifstream("/proc/self/statm") >> pages) || getrlimit(RLIMIT_AS, &space) != 0) return;
  space.rlim_cur = std::min<rlim_t>(space.rlim_max, pages * static_cast<uint64_t>(sysconf(_SC_PAGESIZE)) + bytes);
  setrlimit(RLIMIT_AS, &space);
}

}  // namespace nb::platform
