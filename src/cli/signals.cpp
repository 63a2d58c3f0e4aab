#include "cli/signals.h"

#include <atomic>

#include "image/output_file.h"
#include "platform/terminal.h"

namespace nb {
namespace {

std::atomic<const char*>& last_words(platform::Stream stream) {
  static std::atomic<const char*> on_output = "";
  static std::atomic<const char*> on_error = "";
  return stream == platform::Stream::Output ? on_output : on_error;
}

}  // namespace

void handle_signals() { platform::catch_signals(die_by); }

void write_on_signal(platform::Stream stream, const char* text) { last_words(stream) = text; }

void die_by(platform::Signal signal) {
  OutputFile::abandon_all();
  for (const platform::Stream stream : {platform::Stream::Output, platform::Stream::Error})
    platform::write_last_words(stream, last_words(stream).load());
  platform::end_by(signal);
}

}  // namespace nb
