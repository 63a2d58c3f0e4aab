// What the terminal on standard output can show.
#pragma once

#include <array>

#include "base/text.h"

namespace nb {

enum class Protocol : uint8_t { Kitty, Iterm2, Sixel, TrueColor, Colors256, Plain };
inline const Words kProtocolNames = {"kitty", "iterm2", "sixel", "truecolor", "256", "plain"};

// The others send real pixels.
constexpr bool draws_with_characters(Protocol protocol) {
  return protocol == Protocol::TrueColor || protocol == Protocol::Colors256 || protocol == Protocol::Plain;
}

struct Screen {
  size_t columns = 80;  // at least 1, as is `rows`
  size_t rows = 24;
  size_t cell_width = 0;  // in pixels; 0 when the terminal does not say
  size_t cell_height = 0;

  bool operator==(const Screen&) const = default;
  // How many samples fit, with a line left for the prompt.
  std::array<size_t, 2> room(Protocol protocol) const;
};

Screen measure_screen();
Protocol detect_protocol(const Screen& screen);

}  // namespace nb
