// Dying tidily: with no draft left on the disk, and the terminal as it was.
#pragma once

#include "platform/file.h"
#include "platform/signals.h"

namespace nb {

// Call before any other thread starts. From then on, a signal that ends the run goes through `die_by`.
void handle_signals();
// What puts the terminal back as it was. The text must be a literal.
void write_on_signal(platform::Stream stream, const char* text);
// Tidies up, and ends the process as the signal would have.
[[noreturn]] void die_by(platform::Signal signal);

}  // namespace nb
