// Sums of octaves. docs/noise.md gives the formulas.
#pragma once

#include "lang/basis.h"

namespace nb {

class Fractal {
 public:
  // Reads the call's fractal options. `point` settles the dimension and, for octaves=auto, the count.
  Fractal(const Call& call, const Values& point);

  // A function's own options, followed by a fractal's. `octaves` is the fallback of that option.
  static Options options(const std::string& octaves, Options own = {});
  bool is_signed() const { return basis_.is_signed; }
  // The same sum over independent noise.
  Fractal layer(uint64_t number) const;

  Value fbm() const;
  Value turbulence() const;
  Value billow() const;
  Value ridged() const;

 private:
  struct Octave {
    Value frequency;
    Value amplitude;
    double shown;  // 0 when it is too fine to show, and only its mean counts
  };

  double automatic_count(const Values& point) const;
  Value noise(size_t octave) const;
  // offset + scale * the weighted sum of the noise, or of its magnitude.
  Value sum(bool magnitude, double mean, Value scale, Value offset) const;
  // The sum, moved from one octave's moments to the wanted ones.
  Value standardised(bool magnitude, Moments from, Moments to) const;
  Value total_amplitude() const;
  Value ridge(size_t octave, double mean) const;
  Value textbook_ridged(double mean) const;

  const Call& call_;
  Basis basis_;
  Values lattice_;  // the point, in cells of the first octave
  bool textbook_;
  std::vector<Octave> octaves_;  // coarsest first; none is shown after one that is not
};

}  // namespace nb
