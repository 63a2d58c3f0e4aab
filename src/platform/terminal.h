// The terminal that the process runs in, if any.
#pragma once

#include <string>

#include "platform/file.h"

namespace nb::platform {

struct TerminalSize {
  size_t columns;  // at least 1, as is `rows`
  size_t rows;
  size_t pixels_wide;  // 0 when the terminal does not say
  size_t pixels_high;
};

bool is_terminal(Stream stream);
// Of the terminal on standard output.
std::optional<TerminalSize> terminal_size();
// Sends a control sequence, and returns the answer up to and with `last`, or as much as comes promptly. Empty when
// there is no terminal, or the process runs in the background.
std::string ask_terminal(std::string_view question, char last);
// One attempt that takes no lock and reports nothing, for a process that is about to end.
void write_last_words(Stream stream, std::string_view text);

}  // namespace nb::platform
