#include "plan/tile.h"

#include <algorithm>
#include <numeric>

#include "base/limits.h"
#include "noise/family.h"
#include "plan/steps.h"

namespace nb {
namespace {

// How a node moves over one tile of each axis.
struct Motion {
  Vector4 shift{};
  // The nodes that the shift comes from. A nudge adds multiples of these, so that what is stepwise stays so.
  Ids carriers{};
  Staircase stairs{};
};

// What takes an argument: a periodic function, or one coordinate of a noise.
struct Absorber {
  double period = 1;
  double quiet_share = 0;                      // of a step's offset, by which it can move unseen
  std::function<Vector4(const Vector4&)> fit;  // the shifts that it would make of others
};

// In periods, over a whole tile. This lets 0.3333 stand for a third.
constexpr double kUnseenDrift = 0.01;
// In a smooth noise an offset mostly serves to make rows unlike, and nothing lines up across them.
constexpr double kQuietShareInSmoothNoise = 0.1;

bool differ(double a, double b) { return std::abs(a - b) > 1e-11 * std::max(std::abs(a), std::abs(b)); }

class Tiler {
 public:
  Tiler(Graph& graph, const std::vector<TileAxis>& axes, std::vector<Nudge>& nudges)
      : graph_(graph), axes_(axes), nudges_(nudges) {
    for (const TileAxis& axis : axes) {
      carrier_shifts_[axis.carrier.id()][axis.axis] = 1;
      smooth_.push_back(axis.carrier.id());
    }
  }

  Ids run(const Ids& roots, Ids others) {
    others.insert(others.end(), roots.begin(), roots.end());
    find_whole_arguments(others);
    Ids tiled = graph_.rewrite(roots, [&](Id id, const Node& node) {
      const Id rebuilt = rule(with_shared_dividend(id, node));
      const auto whole = whole_.find(id);
      if (whole == whole_.end()) return rebuilt;
      graph_.current.place = graph_[whole->second.user].origin.place;
      return absorbed(rebuilt, static_cast<double>(whole->second.unit));
    });
    for (size_t k = 0; k < roots.size(); ++k)
      require_equal(motions_[tiled[k]].shift, {}, graph_.place_of(roots[k]), "keeps growing");
    return tiled;
  }

 private:
  struct Whole {
    Id user = 0;
    int64_t unit = 1;
  };

  // An argument of floor or fract is nudged once for all its uses, or planks would come apart. A remainder of
  // whole numbers asks more: a checkerboard needs an even count.
  void find_whole_arguments(const Ids& roots) {
    const Ids ids = graph_.reachable(roots);
    std::unordered_map<Id, int64_t> wanted;
    const auto want = [&](Id id, int64_t unit) {
      wanted[id] = std::min<int64_t>(std::lcm(std::max<int64_t>(wanted[id], 1), unit), limits::kPeriod);
    };
    for (auto id = ids.rbegin(); id != ids.rend(); ++id) {
      const Node& node = graph_[*id];
      const int64_t unit = std::max<int64_t>(wanted[*id], 1);
      if (node.op == Op::Floor || node.op == Op::Fract) {
        Whole& whole = whole_.try_emplace(node.args[0], Whole{*id}).first->second;
        if (node.op == Op::Floor) whole.unit = std::lcm(whole.unit, unit);
      } else if (node.op == Op::Mod) {
        const double divisor = std::abs(graph_.constant_of(node.args[1]).value_or(0));
        if (divisor >= 1 && divisor < limits::kPeriod && divisor == std::floor(divisor))
          want(node.args[0], static_cast<int64_t>(divisor));
      } else if (unit > 1 && (node.op == Op::Add || node.op == Op::Sub || node.op == Op::Neg)) {
        for (const Id arg : node.args) want(arg, unit);
      }
    }
  }

  // In a - mod(a, m) the first a follows the nudge of the second, or the steps would slope.
  Node with_shared_dividend(Id original, Node node) const {
    if (node.op != Op::Sub) return node;
    const Node& written = graph_[graph_[original].args[1]];
    const Node& rebuilt = graph_[node.args[1]];
    if (written.op == Op::Mod && written.args[0] == graph_[original].args[0] && rebuilt.op == Op::Mod)
      node.args[0] = rebuilt.args[0];
    return node;
  }

  static void require_equal(const Vector4& a, const Vector4& b, const Place& place, const std::string& what) {
    for (size_t axis = 0; axis < 4; ++axis) {
      if (!differ(a[axis], b[axis])) continue;
      fail(place,
           axis == kTimeAxis ? "cannot loop: this " + what + " with t"
                             : "cannot tile: this " + what + " along " + tile_axis_name(axis),
           "a coordinate repeats only through sums and constant multiples that end in a noise, sin, stripes, fract or "
           "mod; "
           "--tile-blend cross-fades anything instead");
    }
  }

  void require_equal(const Vector4& a, const Vector4& b) const {
    require_equal(a, b, graph_.places[graph_.current.place], "does not repeat");
  }

  Motion combined(const Motion& a, double factor, const Motion& b) const {
    Motion sum = a;
    for (size_t axis = 0; axis < 4; ++axis) {
      const double added = factor * b.shift[axis];
      sum.shift[axis] = differ(a.shift[axis], -added) ? a.shift[axis] + added : 0;
    }
    sum.stairs.add(factor, b.stairs);
    if (norm(sum.shift) == 0) return {.stairs = sum.stairs};
    for (const Id carrier : b.carriers) {
      if (std::ranges::find(sum.carriers, carrier) == sum.carriers.end()) sum.carriers.push_back(carrier);
    }
    std::stable_partition(sum.carriers.begin(), sum.carriers.end(), [&](Id id) { return graph_[id].op != Op::Floor; });
    sum.carriers.resize(std::min<size_t>(sum.carriers.size(), 8));
    return sum;
  }

  Motion leaf_motion(uint32_t leaf_slot) const {
    Motion motion;
    for (const TileAxis& axis : axes_) {
      if (!axis.leaf_shifts.contains(leaf_slot) || axis.leaf_shifts.at(leaf_slot) == 0) continue;
      motion.shift[axis.axis] = axis.leaf_shifts.at(leaf_slot);
      motion.carriers.push_back(axis.carrier.id());
    }
    motion.stairs.slope = motion.shift;
    return motion;
  }

  Motion motion_of(const Node& node) {
    const auto of = [&](size_t i) { return motions_[node.args[i]]; };
    const auto constant = [&](size_t i) { return graph_.constant_of(node.args[i]); };
    switch (node.op) {
      case Op::Input: return leaf_motion(node.slot());
      case Op::Add:
      case Op::Sub: return combined(of(0), node.op == Op::Add ? 1 : -1, of(1));
      case Op::Neg: return combined({}, -1, of(0));
      case Op::Mul:
      case Op::Fma:
        for (size_t i = 0; i < 2; ++i) {
          if (const auto factor = constant(i))
            return combined(node.op == Op::Fma ? of(2) : Motion{}, *factor, of(1 - i));
        }
        for (size_t i = 0; i < 2; ++i) require_equal(of(i).shift, {});
        return node.op == Op::Fma ? of(2) : Motion{};
      case Op::Div:
        if (const auto divisor = constant(1)) return combined({}, 1 / *divisor, of(0));
        break;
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
      case Op::Floor: return of(0);
      case Op::Fract:
      case Op::Derivative: return {};
      default: break;
    }
    for (size_t i = 0; i < node.args.size(); ++i) require_equal(of(i).shift, {});
    return {};
  }

  Id rule(Node node) {
    if (node.op == Op::Noise) return noise(node);
    const std::optional<double> divisor = node.op == Op::Mod ? graph_.constant_of(node.args[1]) : 1;
    if ((node.op == Op::Sin || node.op == Op::Cos || node.op == Op::Mod) && divisor && *divisor != 0) {
      node.args[0] = absorbed(node.args[0], std::abs(*divisor));
      const Id id = graph_.add(node);
      if (node.op == Op::Mod) motions_[id].stairs = remainder_stairs(id, node.args[0], *divisor);
      return id;
    }
    Motion motion = motion_of(node);
    const Id id = graph_.add(node);
    if (node.op == Op::Fract) motion.stairs = remainder_stairs(id, node.args[0], 1);
    if (node.op == Op::Floor) motion.stairs = {};
    if (node.op == Op::Floor && norm(motion.shift) > 0) {
      carrier_shifts_[id] = motion.shift;
      motion.carriers = {id};
      motion.stairs.steps = {{id, 1, motion.shift}};
    }
    motions_[id] = motion;
    return id;
  }

  // A remainder is its argument, less a step for each divisor.
  Staircase remainder_stairs(Id id, Id argument, double divisor) {
    Staircase stairs = motions_[argument].stairs;
    const Vector4 counts = plus_times({}, 1 / divisor, motions_[argument].shift);
    if (norm(counts) > 0) stairs.add(-divisor, {.steps = {{id, 1, counts}}});
    return stairs;
  }

  // The node that counts the steps.
  Id carrier_of(const Stair& step) {
    const Node node = graph_[step.source];
    if (node.op != Op::Fract && node.op != Op::Mod) return step.source;
    const Value argument(graph_, node.args[0]);
    const Value count =
        node.op == Op::Fract ? floor(argument) : (argument - Value(graph_, step.source)) / Value(graph_, node.args[1]);
    carrier_shifts_[count.id()] = step.counts;
    return count.id();
  }

  // In order of preference. Along an axis where slopes cancel, as in a - fract(a), only the steps may carry a nudge.
  Ids carriers_for(const Motion& motion, std::map<Id, Stair>& steps) {
    Ids carriers = motion.carriers;
    for (const Stair& step : motion.stairs.steps) {
      if (graph_[step.source].op == Op::Floor) steps[step.source] = step;
      for (const TileAxis& tiled : axes_) {
        const size_t axis = tiled.axis;
        if (motion.stairs.slope[axis] != 0 || motion.shift[axis] == 0 || step.counts[axis] == 0) continue;
        std::erase(carriers, tiled.carrier.id());
        steps[carriers.emplace_back(carrier_of(step))] = step;
      }
    }
    carriers.insert(carriers.end(), smooth_.begin(), smooth_.end());
    return carriers;
  }

  // The nudge must have been reported already.
  void warn_of_step(const Stair& step, double change, const Vector4& shift, size_t axis, const Absorber& absorber) {
    if (std::abs(change * step.counts[axis]) <= kUnseenDrift * absorber.period ||
        std::abs(change) <= absorber.quiet_share * std::abs(step.offset))
      return;
    const auto fits = [&](double count) {
      const Vector4 other = plus_times(shift, step.offset * (count / std::abs(step.counts[axis]) - 1), step.counts);
      return std::abs(absorber.fit(other)[axis] - other[axis]) <= kUnseenDrift * absorber.period;
    };
    const auto nudge = std::ranges::find(nudges_.rbegin(), nudges_.rend(), axis, &Nudge::axis);
    if (nudge != nudges_.rend())
      nudge->step_warning = step_warning(step, axis, change, absorber.period, nudge->place, fits);
  }

  // A slope beside steps takes the whole nudge, so the nudge is judged against that slope and not against their sum.
  void judge_by_slope(const Staircase& stairs, double unit, Nudge& nudge) const {
    const auto climbs = [&](const Stair& step) {
      return graph_[step.source].op == Op::Floor && step.counts[nudge.axis] != 0;
    };
    const double moved = std::abs(nudge.to - nudge.from);
    const double slope = std::abs(stairs.slope[nudge.axis]) / unit;
    if (moved > kUnseenDrift && slope > 0 && std::ranges::any_of(stairs.steps, climbs))
      nudge.change = std::max(nudge.change, moved / slope);
  }

  Id nudged(Id id, const Vector4& target, const Absorber& absorber) {
    const Motion motion = motions_[id];
    Vector4 missing{};
    for (size_t axis = 0; axis < 4; ++axis)
      missing[axis] = differ(target[axis], motion.shift[axis]) ? target[axis] - motion.shift[axis] : 0;
    if (norm(missing) == 0) {
      motions_[id].shift = target;
      return id;
    }

    // Share what is missing among the carriers.
    std::map<Id, Stair> steps;
    const Ids carriers = carriers_for(motion, steps);
    Span span;
    for (const Id carrier : carriers) span.add(carrier_shifts_[carrier]);
    const std::vector<double> shares = span.coefficients(missing);
    Value result(graph_, id);
    for (size_t k = 0; k < shares.size(); ++k) {
      if (!(std::abs(shares[k]) > 1e-12 * norm(missing))) continue;
      result = fma(Value(graph_, carriers[k]), shares[k], result);
      const auto step = steps.find(carriers[k]);
      for (size_t axis = 0; axis < 4 && step != steps.end(); ++axis) {
        if (missing[axis] != 0) warn_of_step(step->second, shares[k], motion.shift, axis, absorber);
      }
    }
    motions_[result.id()] = {target, motion.carriers, motion.stairs};
    return result.id();
  }

  // A slope that goes to zero is judged against the argument's steepest one.
  void report(size_t axis, const Vector4& from, const Vector4& to, double steepest) {
    const double moved = norm(plus_times(to, -1, from));
    if (moved > 1e-9 * norm(from))
      nudges_.push_back({graph_.places[graph_.current.place], axis, norm(from), norm(to),
                         moved / (norm(to) > 0 ? norm(from) : steepest)});
  }

  Id absorbed(Id id, double unit) {
    const Vector4 shift = motions_[id].shift;
    if (norm(shift) == 0) return id;
    const Vector4 target = whole_shifts(shift, unit);
    for (size_t axis = 0; axis < 4; ++axis) {
      const size_t reported = nudges_.size();
      report(axis, {shift[axis] / unit}, {target[axis] / unit}, norm(shift) / unit);
      if (nudges_.size() > reported) judge_by_slope(motions_[id].stairs, unit, nudges_.back());
    }
    return nudged(id, target, {unit, 0, [&](const Vector4& other) { return whole_shifts(other, unit); }});
  }

  Periods as_periods(const std::vector<Vector4>& rows) const {
    const bool straight =
        std::ranges::all_of(rows, [](const Vector4& row) { return std::ranges::count(row, 0.0) == 3; });
    Periods periods{};
    for (size_t k = 0; k < rows.size(); ++k) {
      if (!(norm(rows[k]) <= limits::kPeriod))
        fail_limit(graph_.places[graph_.current.place], "the cells of a noise across one tile", limits::kPeriod);
      for (size_t axis = 0; axis < 4; ++axis) {
        if (rows[k][axis] != 0)
          periods.at(straight ? axis : k)[axis] =
              static_cast<int32_t>(straight ? std::abs(rows[k][axis]) : rows[k][axis]);
      }
    }
    return periods;
  }

  Id noise(Node node) {
    NoiseSpec spec = graph_.spec(node);
    std::array<Vector4, 4> by_axis{};
    double steepest = 0;
    for (size_t axis = 0; axis < 4; ++axis) {
      for (size_t k = 0; k < spec.dims; ++k) by_axis[axis][k] = motions_[node.args[k]].shift[axis];
      steepest = std::max(steepest, norm(by_axis[axis]));
    }
    const Periods own = spec.periods;
    const LatticeShifts whole = lattice_shifts(by_axis, own, family_of(spec).quantum);
    spec.periods = as_periods(whole.periods);
    if (family_of(spec).side != nullptr && wrap_of(spec.periods) == Wrap::Slanted) {
      fail(graph_.places[graph_.current.place],
           "cannot tile: this noise is read from a table, which repeats only along its own axes",
           "do not rotate or shear its argument, or use --tile-blend");
    }
    for (size_t axis = 0; axis < 4; ++axis) report(axis, by_axis[axis], whole.by_axis[axis], steepest);
    for (size_t k = 0; k < spec.dims; ++k) {
      const auto fit = [&](const Vector4& shift) {
        std::array<Vector4, 4> other = by_axis;
        for (size_t axis = 0; axis < 4; ++axis) other[axis][k] = shift[axis];
        return lattice_shifts(other, own, family_of(spec).quantum).of_coordinate(k);
      };
      node.args[k] =
          nudged(node.args[k], whole.of_coordinate(k), {1, spec.is_stepwise() ? 0 : kQuietShareInSmoothNoise, fit});
    }
    node.attribute = graph_.intern(spec);
    return graph_.add(node);
  }

  Graph& graph_;
  const std::vector<TileAxis>& axes_;
  std::vector<Nudge>& nudges_;
  Ids smooth_;
  std::unordered_map<Id, Vector4> carrier_shifts_;
  std::unordered_map<Id, Motion> motions_;
  std::unordered_map<Id, Whole> whole_;
};

}  // namespace

Ids tile(Graph& graph, const Ids& roots, const Ids& others, const std::vector<TileAxis>& axes,
         std::vector<Nudge>& nudges) {
  return Tiler(graph, axes, nudges).run(roots, others);
}

}  // namespace nb
