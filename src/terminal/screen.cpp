#include "terminal/screen.h"

#include <algorithm>

#include "base/files.h"
#include "platform/terminal.h"

namespace nb {
namespace {

// Asks for the primary device attributes, of which number 4 is Sixel graphics.
bool reports_sixel() {
  const std::string answer = platform::ask_terminal("\x1b[c", 'c');
  return answer.find(";4;") != std::string::npos || answer.ends_with(";4c");
}

}  // namespace

std::array<size_t, 2> Screen::room(Protocol protocol) const {
  const size_t lines = std::max<size_t>(rows, 2) - 1;
  if (draws_with_characters(protocol)) return {columns, 2 * lines};
  // Sixel draws six rows at a time.
  return {columns * (cell_width > 0 ? cell_width : 8),
          std::max<size_t>(lines * (cell_height > 0 ? cell_height : 16) / 6, 1) * 6};
}

Screen measure_screen() {
  if (const auto size = platform::terminal_size())
    return {size->columns, size->rows, size->pixels_wide / size->columns, size->pixels_high / size->rows};
  Screen screen;
  screen.columns = static_cast<size_t>(std::clamp(parse_number(environment("COLUMNS")).value_or(80), 1.0, 1000.0));
  screen.rows = static_cast<size_t>(std::clamp(parse_number(environment("LINES")).value_or(24), 1.0, 1000.0));
  return screen;
}

Protocol detect_protocol(const Screen& screen) {
  const std::string term = environment("TERM");
  const std::string program = environment("TERM_PROGRAM");
  if (!platform::is_terminal(platform::Stream::Output) || !environment("NO_COLOR").empty() || term == "dumb")
    return Protocol::Plain;

  // Real pixels, if possible. A multiplexer inherits the outer terminal's variables, but passes no picture on.
  if (environment("TMUX").empty() && !term.starts_with("screen") && !term.starts_with("tmux")) {
    if (term == "xterm-kitty" || term == "xterm-ghostty" || !environment("KITTY_WINDOW_ID").empty())
      return Protocol::Kitty;
    if (program == "iTerm.app" || program == "WezTerm" || environment("LC_TERMINAL") == "iTerm2")
      return Protocol::Iterm2;
  }
  if (term.starts_with("foot") || term == "mlterm" || term.find("sixel") != std::string::npos ||
      (screen.cell_width > 0 && reports_sixel()))
    return Protocol::Sixel;

  // Otherwise characters, in as many colours as there are.
  if (contains({"truecolor", "24bit"}, environment("COLORTERM")) || term.ends_with("-direct"))
    return Protocol::TrueColor;
  return term.empty() || term.starts_with("vt") ? Protocol::Plain : Protocol::Colors256;
}

}  // namespace nb
