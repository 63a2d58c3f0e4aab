#include "platform/signals.h"

#include <unistd.h>

#include <csignal>
#include <thread>

namespace nb::platform {
namespace {

void change_mask(int how, int signal) {
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  pthread_sigmask(how, &only, nullptr);
}

}  // namespace

Signal broken_pipe_signal() { return Signal{SIGPIPE}; }

void catch_signals(void (*handle)(Signal)) {
  // These come back as errors from write.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  // What was ignored stays ignored, so that nohup keeps working.
  sigset_t awaited;
  sigemptyset(&awaited);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU}) {
    struct sigaction inherited {};
    sigaction(signal, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaddset(&awaited, signal);
  }

  // Later threads inherit the mask, so only this one receives them.
  pthread_sigmask(SIG_BLOCK, &awaited, nullptr);
  std::thread([awaited, handle] {
    int signal = 0;
    if (sigwait(&awaited, &signal) == 0) handle(static_cast<Signal>(signal));
  }).detach();
}

void end_by(Signal signal) {
  const auto number = static_cast<int>(signal);
  std::signal(number, SIG_DFL);
  change_mask(SIG_UNBLOCK, number);
  std::raise(number);
  _exit(128 + number);
}

void watch_file_size_limit() { change_mask(SIG_BLOCK, SIGXFSZ); }

bool has_passed_file_size_limit() {
  sigset_t pending;
  return sigpending(&pending) == 0 && sigismember(&pending, SIGXFSZ) == 1;
}

}  // namespace nb::platform
