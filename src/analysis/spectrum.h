// This folder measures images that are already rendered, for `noisebake analyze`.
//
//   an image -> measure (statistics.h) -> Statistics
//   several images -> Spectrum::add -> the peak, the anisotropy and the radial means -> draw_sheet (sheet.h) -> a
//   picture
//
// This header is for power spectra, summed over several images.
#pragma once

#include "image/samples.h"

namespace nb {

class Spectrum {
 public:
  // `side` is a power of two. An image that does not wrap gets a Hann window.
  Spectrum(size_t side, bool wraps) : side_(side), wraps_(wraps), power_(side * side) {}

  // One channel, of side x side samples.
  void add(const FloatImage& image);

  size_t side() const { return side_; }
  // Frequency 0 lies at (side / 2, side / 2).
  double power(size_t x, size_t y) const { return power_[y * side_ + x]; }
  // The mean power at 0, 1, ... side / 2 cycles across the image.
  std::vector<double> radial() const;
  // In cycles across the image; 0 for a blank one.
  size_t peak() const;
  // How much the power differs between 16 directions, as its deviation over its mean: 0 when it is the same in all.
  double anisotropy() const;

 private:
  // Of an index into `power_`: its cycles along x and y, and their length, rounded.
  std::array<double, 2> frequency(size_t index) const;
  size_t ring_of(size_t index) const;

  size_t side_;
  bool wraps_;
  std::vector<double> power_;  // side x side, row by row
};

}  // namespace nb
