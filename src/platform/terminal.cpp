#include "platform/terminal.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <tuple>

namespace nb::platform {
namespace {

std::string read_answer(int terminal, char last) {
  constexpr size_t kLongestAnswer = 200;
  constexpr int kPatienceInMilliseconds = 300;
  std::string answer;
  pollfd waiting{terminal, POLLIN, 0};
  while (!answer.ends_with(last) && answer.size() < kLongestAnswer) {
    char next = 0;
    if (poll(&waiting, 1, kPatienceInMilliseconds) <= 0 || read(terminal, &next, 1) != 1) break;
    answer += next;
  }
  return answer;
}

}  // namespace

bool is_terminal(Stream stream) { return isatty(static_cast<int>(stream)) != 0; }

std::optional<TerminalSize> terminal_size() {
  winsize window{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0 || window.ws_col == 0 || window.ws_row == 0) return std::nullopt;
  return TerminalSize{window.ws_col, window.ws_row, window.ws_xpixel, window.ws_ypixel};
}

std::string ask_terminal(std::string_view question, char last) {
  const int terminal = open("/dev/tty", O_RDWR | O_CLOEXEC);
  if (terminal < 0) return "";
  std::string answer;
  termios usual{};
  if (tcgetpgrp(terminal) == getpgrp() && tcgetattr(terminal, &usual) == 0) {
    // The answer must not be shown or wait for a new line, and no key may end the process in this state.
    termios silent = usual;
    silent.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO | ISIG);
    tcsetattr(terminal, TCSANOW, &silent);
    if (write(terminal, question.data(), question.size()) == std::ssize(question)) answer = read_answer(terminal, last);
    tcsetattr(terminal, TCSANOW, &usual);
  }
  close(terminal);
  return answer;
}

void write_last_words(Stream stream, std::string_view text) {
  if (!text.empty()) std::ignore = write(static_cast<int>(stream), text.data(), text.size());
}

}  // namespace nb::platform
