// This folder shows pictures in a terminal. It makes the bytes, and leaves printing them to its caller.
//
//   measure_screen -> detect_protocol -> Screen::room (the size to render) -> the caller's picture -> paint -> bytes
#pragma once

#include "image/samples.h"
#include "terminal/screen.h"

namespace nb {

// The picture has three channels from 0 to 1. The result ends on a fresh line.
std::string paint(const FloatImage& picture, Protocol protocol);
// As `paint`, with Protocol::Sixel.
std::string paint_sixel(const FloatImage& picture);

}  // namespace nb
