// Changes an argument slightly, so that it moves by a shift that its function absorbs, and reports the change.
#pragma once

#include "plan/motion.h"

namespace nb {

// What takes an argument: a periodic function, or one coordinate of a noise.
struct Absorber {
  double period = 1;
  double quiet_share = 0;                      // of a step's offset, by which it can move unseen
  std::function<Vector4(const Vector4&)> fit;  // the shifts that it would make of others
};

class Nudger {
 public:
  Nudger(Graph& graph, const std::vector<TileAxis>& axes, Motions& motions, std::vector<Nudge>& nudges)
      : graph_(graph), axes_(axes), motions_(motions), nudges_(nudges) {}

  // The argument, nudged to move by whole multiples of `unit`. The nudge is reported.
  Id to_whole_units(Id id, double unit);
  // The argument, nudged to move by `target`. The caller must have reported the nudge.
  Id to_shift(Id id, const Vector4& target, const Absorber& absorber);
  // Lists a nudge, unless nothing moved. A slope that goes to zero is judged against the argument's steepest one.
  void report(size_t axis, const Vector4& from, const Vector4& to, double steepest);

 private:
  Id clear_of_steps(Id id, const Vector4& target);
  Ids carriers_for(const Motion& motion, std::map<Id, Stair>& stairs);
  void warn_of_step(const Stair& stair, double change, const Vector4& shift, size_t axis, const Absorber& absorber);
  void judge_by_slope(const Staircase& staircase, double unit, Nudge& nudge) const;

  Graph& graph_;
  const std::vector<TileAxis>& axes_;
  Motions& motions_;
  std::vector<Nudge>& nudges_;
};

}  // namespace nb
