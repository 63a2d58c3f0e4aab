#include "plan/motion.h"
#include "graph/items.h"

#include <algorithm>

namespace nb {
namespace {

constexpr size_t kMostCarriers = 8;

}  // namespace

bool shifts_differ(double a, double b) { return std::abs(a - b) > 1e-11 * std::max(std::abs(a), std::abs(b)); }

void require_equal_shifts(const Vector4& a, const Vector4& b, const Place& place, const std::string& complaint) {
  for (size_t axis = 0; axis < 4; ++axis) {
    if (!shifts_differ(a[axis], b[axis])) continue;
    fail(place,
         axis == kTimeAxis ? "cannot loop: this " + complaint + " with t"
                           : "cannot tile: this " + complaint + " along " + tile_axis_name(axis),
         "a coordinate repeats only through sums and constant multiples that end in a noise, sin, stripes, fract or "
         "mod; --tile-blend cross-fades anything instead");
  }
}

Motions::Motions(Graph& graph, const std::vector<TileAxis>& axes) : graph_(graph), axes_(axes) {
  for (const TileAxis& axis : axes) {
    NB_ASSERT(axis.axis <= kTimeAxis);
    carrier_shifts_[axis.carrier.id()][axis.axis] = 1;
  }
}

Id Motions::add_and_follow(const Node& node) {
  Motion motion = motion_of(node);
  const Id id = graph_.add(node);

  // Stairs begin at a fract, or at a floor, which from here on carries its own shift.
  if (node.op == Op::Fract) motion.staircase = remainder_staircase(id, node.args[0], 1);
  if (node.op == Op::Floor) motion.staircase = {};
  const bool is_centre = is_item_result(graph_, node) && norm(motion.shift) > 0;
  if (is_centre) motion = {motion.shift, {id}};
  if (is_centre) carrier_shifts_[id] = motion.shift;
  if (node.op == Op::Floor && norm(motion.shift) > 0) {
    carrier_shifts_[id] = motion.shift;
    motion.carriers = {id};
    motion.staircase.stairs = {{id, 1, motion.shift}};
  }
  motions_[id] = motion;
  return id;
}

Staircase Motions::remainder_staircase(Id id, Id argument, double divisor) {
  Staircase staircase = motions_[argument].staircase;
  const Vector4 counts = plus_times({}, 1 / divisor, motions_[argument].shift);
  if (norm(counts) > 0) staircase.add(-divisor, {.stairs = {{id, 1, counts}}});
  return staircase;
}

Id Motions::carrier_of(const Stair& stair) {
  const Node node = graph_[stair.source];
  if (node.op != Op::Fract && node.op != Op::Mod) return stair.source;
  const Value argument(graph_, node.args[0]);
  const Value count =
      node.op == Op::Fract ? floor(argument) : (argument - Value(graph_, stair.source)) / Value(graph_, node.args[1]);
  carrier_shifts_[count.id()] = stair.counts;
  return count.id();
}

Motion Motions::motion_of(const Node& node) {
  const auto of = [&](size_t i) { return motions_[node.args[i]]; };
  const auto constant = [&](size_t i) { return graph_.constant_of(node.args[i]); };
  switch (node.op) {
    case Op::Input: return leaf_motion(node.slot());

    // Sums and constant multiples.
    case Op::Add:
    case Op::Sub: return combined(of(0), node.op == Op::Add ? 1 : -1, of(1));
    case Op::Neg: return combined({}, -1, of(0));
    case Op::Mul:
    case Op::Fma:
      for (size_t i = 0; i < 2; ++i) {
        if (const auto factor = constant(i)) return combined(node.op == Op::Fma ? of(2) : Motion{}, *factor, of(1 - i));
      }
      for (size_t i = 0; i < 2; ++i) require_equal(of(i).shift, {});
      return node.op == Op::Fma ? of(2) : Motion{};
    case Op::Div:
      if (const auto divisor = constant(1)) return combined({}, 1 / *divisor, of(0));
      break;

    // A choice or a comparison is steady when both sides move alike.
    case Op::Min:
    case Op::Max:
    case Op::Select:
    case Op::Less:
    case Op::LessEqual:
    case Op::Equal: {
      const size_t last = node.args.size() - 1;
      require_equal(of(last - 1).shift, of(last).shift);
      return node.type == Type::Bool || norm(of(last).shift) == 0 ? Motion{} : of(last);
    }

    // A loop's variable must move as its start does in every round.
    case Op::Carried: return of(0);
    case Op::Loop: {
      const LoopParts loop = parts_of(node);
      for (size_t k = 0; k < loop.carried.size(); ++k)
        require_equal(motions_[loop.carried[k]].shift, motions_[loop.next[k]].shift);
      return {};
    }
    case Op::Result: return result_motion(graph_[node.args[0]], node.result_number());

    // Their arguments were nudged to whole shifts, or lose the shift when differentiated.
    case Op::Floor: return of(0);
    case Op::Fract:
    case Op::Derivative: return {};
    default: break;
  }

  // Anything else repeats only if all its arguments do.
  for (size_t i = 0; i < node.args.size(); ++i) require_equal(of(i).shift, {});
  return {};
}

Motion Motions::result_motion(const Node& source, uint32_t number) {
  if (source.op == Op::Loop) return motions_[parts_of(source).carried[number]];
  const bool is_centre = number >= kItemCentre && number < kItemId;
  return is_centre ? motions_[source.args[number - kItemCentre]] : Motion{};
}

Motion Motions::leaf_motion(uint32_t leaf_slot) const {
  Motion motion;
  for (const TileAxis& axis : axes_) {
    if (!axis.leaf_shifts.contains(leaf_slot) || axis.leaf_shifts.at(leaf_slot) == 0) continue;
    motion.shift[axis.axis] = axis.leaf_shifts.at(leaf_slot);
    motion.carriers.push_back(axis.carrier.id());
  }
  motion.staircase.slope = motion.shift;
  return motion;
}

// a + factor * b
Motion Motions::combined(const Motion& a, double factor, const Motion& b) const {
  Motion sum = a;
  for (size_t axis = 0; axis < 4; ++axis) {
    const double added = factor * b.shift[axis];
    sum.shift[axis] = shifts_differ(a.shift[axis], -added) ? a.shift[axis] + added : 0;
  }
  sum.staircase.add(factor, b.staircase);
  if (norm(sum.shift) == 0) return {.staircase = sum.staircase};

  // Smooth carriers go first, since a nudge shows less on them.
  for (const Id carrier : b.carriers) {
    if (std::ranges::find(sum.carriers, carrier) == sum.carriers.end()) sum.carriers.push_back(carrier);
  }
  std::stable_partition(sum.carriers.begin(), sum.carriers.end(), [&](Id id) { return graph_[id].op != Op::Floor; });
  sum.carriers.resize(std::min<size_t>(sum.carriers.size(), kMostCarriers));
  return sum;
}

void Motions::require_equal(const Vector4& a, const Vector4& b) const {
  require_equal_shifts(a, b, graph_.current_place(), "does not repeat");
}

}  // namespace nb
