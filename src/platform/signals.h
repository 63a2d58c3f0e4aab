// Requests from outside to end the process.
#pragma once

#include <cstdint>

namespace nb::platform {

// Holds the system's own number, which callers only hand back.
enum class Signal : uint8_t {};

// What ends a process that writes to a pipe with no reader.
Signal broken_pipe_signal();

// Call before any other thread starts. From then on a closed pipe or a file size limit only makes a write fail, and
// a signal that would end the process calls `handle` instead. That runs on an ordinary thread, so it may take locks.
void catch_signals(void (*handle)(Signal));
// Ends the process as the signal would have, so that a shell or make sees why.
[[noreturn]] void end_by(Signal signal);

// A library may hide that a write passed the file size limit, but not the signal that this raises. After the first
// call, the second tells whether that has happened on the same thread.
void watch_file_size_limit();
bool has_passed_file_size_limit();

}  // namespace nb::platform
