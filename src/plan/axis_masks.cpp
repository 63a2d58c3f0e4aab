#include "plan/axis_masks.h"

#include "graph/leaves.h"

namespace nb {

unsigned AxisMasks::within_a_round(Id id) {
  while (known_.size() <= id) {
    const Node& node = graph_[static_cast<Id>(known_.size())];
    unsigned mask = node.reads_filter() ? kEveryAxis : 0;  // the host cannot read one
    for (size_t axis = 0; node.op == Op::Input && axis < 3; ++axis) {
      if (node.slot() == slot_of(Leaf::Sample, axis) || node.slot() == slot_of(Leaf::Pixel, axis)) mask = 1U << axis;
    }
    for (const Id arg : node.args) mask |= known_[arg];
    known_.push_back(static_cast<uint8_t>(mask));
  }
  return known_[id];
}

}  // namespace nb
