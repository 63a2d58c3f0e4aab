// A ramp as a piecewise cubic.
#pragma once

#include <array>

#include "lang/definitions.h"
#include "lang/term.h"

namespace nb {

class RampCurve {
 public:
  RampCurve(const Ramp& ramp, const std::function<Term(const Expr&)>& expand);
  Term at(Value position) const;

 private:
  // In the share of the way to the next stop, from the highest power down to the stop's own level.
  using Cubic = std::array<Value, 4>;

  // From one stop to the next.
  struct Piece {
    Value start;
    Value inverse_gap;  // 0 for the last stop, and where two coincide
    std::vector<Cubic> channels{};
  };

  // Adds a channel to every piece, given its level at each stop.
  void fit(const Values& levels, Ramp::Interpolation interpolation);

  std::vector<Piece> pieces_;  // one for each stop, in order; never empty
  MapType type_ = MapType::Data;
  bool oklab_;
};

}  // namespace nb
