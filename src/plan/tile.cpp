#include "plan/tile.h"

#include <algorithm>
#include <numeric>

#include "base/limits.h"
#include "noise/family.h"

namespace nb {
namespace {

// How a node moves over one tile of each axis.
struct Motion {
  Vector4 shift{};
  // The nodes that the shift comes from. A nudge adds multiples of these, so that what is stepwise stays so.
  Ids carriers{};
};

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
      const Id rebuilt = rule(node);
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
    if (norm(sum.shift) == 0) return {};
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
    return motion;
  }

  Motion motion_of(const Node& node) {
    const auto of = [&](size_t i) { return motions_[node.args[i]]; };
    const auto constant = [&](size_t i) { return graph_.constant_of(node.args[i]); };
    switch (node.op) {
      case Op::Input: return leaf_motion(node.attribute);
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
        return node.type == Type::Bool ? Motion{} : of(last);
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
      return graph_.add(node);
    }
    Motion motion = motion_of(node);
    const Id id = graph_.add(node);
    if (node.op == Op::Floor && norm(motion.shift) > 0) {
      carrier_shifts_[id] = motion.shift;
      motion.carriers = {id};
    }
    motions_[id] = motion;
    return id;
  }

  Id nudged(Id id, const Vector4& target) {
    const Motion motion = motions_[id];
    Vector4 missing{};
    for (size_t axis = 0; axis < 4; ++axis)
      missing[axis] = differ(target[axis], motion.shift[axis]) ? target[axis] - motion.shift[axis] : 0;
    Ids carriers = motion.carriers;
    carriers.insert(carriers.end(), smooth_.begin(), smooth_.end());
    Span span;
    for (const Id carrier : carriers) span.add(carrier_shifts_[carrier]);
    const std::vector<double> shares = span.coefficients(missing);
    Value result(graph_, id);
    for (size_t k = 0; k < shares.size(); ++k) {
      if (std::abs(shares[k]) > 1e-12 * norm(missing)) result = fma(Value(graph_, carriers[k]), shares[k], result);
    }
    motions_[result.id()] = {target, motion.carriers};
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
    for (size_t axis = 0; axis < 4; ++axis)
      report(axis, {shift[axis] / unit}, {target[axis] / unit}, norm(shift) / unit);
    return nudged(id, target);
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
    const LatticeShifts whole = lattice_shifts(by_axis, spec.periods, family_of(spec).quantum);
    spec.periods = as_periods(whole.periods);
    if (family_of(spec).side != nullptr && wrap_of(spec.periods) == Wrap::Slanted) {
      fail(graph_.places[graph_.current.place],
           "cannot tile: this noise is read from a table, which repeats only along its own axes",
           "do not rotate or shear its argument, or use --tile-blend");
    }
    for (size_t axis = 0; axis < 4; ++axis) report(axis, by_axis[axis], whole.by_axis[axis], steepest);
    for (size_t k = 0; k < spec.dims; ++k) {
      node.args[k] =
          nudged(node.args[k], {whole.by_axis[0][k], whole.by_axis[1][k], whole.by_axis[2][k], whole.by_axis[3][k]});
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
