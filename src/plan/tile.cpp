#include "plan/tile.h"

#include <algorithm>

#include "base/limits.h"
#include "graph/loop.h"
#include "noise/family.h"
#include "plan/cell_motion.h"
#include "plan/nudger.h"
#include "plan/tile_hash.h"
#include "plan/whole_arguments.h"

namespace nb {
namespace {

// In a smooth noise an offset mostly serves to make rows unlike, and nothing lines up across them.
constexpr double kQuietShareInSmoothNoise = 0.1;

class Tiler {
 public:
  Tiler(Graph& graph, const std::vector<TileAxis>& axes, std::vector<Nudge>& nudges)
      : graph_(graph), motions_(graph, axes), nudger_(graph, axes, motions_, nudges) {}

  // `all` are the roots, and whatever else has a say in the nudges.
  Ids run(const Ids& roots, const Ids& all) {
    const std::unordered_map<Id, WholeArgument> whole_arguments = find_whole_arguments(graph_, all);

    // Rebuild each node, and nudge it at once if a floor or a fract will take it.
    Ids tiled = graph_.rewrite(roots, [&](Id original, const Node& node) {
      reached_ = original;
      const Id rebuilt = tile_node(with_own_variables(original, with_shared_dividend(original, node)));
      if (node.op == Op::Carried) variables_[original] = rebuilt;
      const auto whole = whole_arguments.find(original);
      if (whole == whole_arguments.end()) return rebuilt;
      graph_.current.place = graph_[whole->second.user].origin.place;
      return nudger_.to_whole_units(rebuilt, static_cast<double>(whole->second.unit));
    });

    // Every shift must have been absorbed on the way.
    reached_.reset();
    for (size_t k = 0; k < roots.size(); ++k)
      require_equal_shifts(motions_[tiled[k]].shift, {}, graph_.place_of(roots[k]), "keeps growing");
    return tiled;
  }

  // After a failure: the Round of the innermost counted loop that it happened in, if any.
  std::optional<Id> failed_loop(const Ids& roots) const {
    if (!reached_) return std::nullopt;
    std::optional<Id> innermost;
    for (const Id id : graph_.reachable(roots)) {
      if (graph_[id].op != Op::Loop) continue;
      const Id head = graph_[id].args[0];
      if (graph_[head].op == Op::Round && (id == reached_ || graph_.is_in_loop(*reached_, head)))
        innermost = std::max(innermost.value_or(0), head);
    }
    return innermost;
  }

 private:
  // A loop lists its variables themselves, and not what a floor of one has nudged it to.
  Node with_own_variables(Id original, Node node) const {
    if (node.op != Op::Loop) return node;
    LoopParts loop = parts_of(node);
    std::ranges::transform(parts_of(graph_[original]).carried, loop.carried.begin(),
                           [&](Id id) { return variables_.at(id); });
    node.args = loop.as_arguments();
    return node;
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

  Id tile_node(Node node) {
    if (node.op == Op::Filtered) return tile_filtered(node);
    if (node.op == Op::Noise || node.op == Op::Items) return tile_noise(node);
    const std::optional<double> period = period_of(node);
    if (!period || *period == 0) return follow(node);

    // A periodic function absorbs whole periods.
    node.args[0] = nudger_.to_whole_units(node.args[0], std::abs(*period));
    const Id id = graph_.add(node);
    if (node.op == Op::Mod) motions_[id].staircase = motions_.remainder_staircase(id, node.args[0], *period);
    return id;
  }

  // A hash may take the bits of what moves. It is made to repeat as a whole, where it turns into a float again.
  Id follow(Node node) {
    if (node.op == Op::Bits) return graph_.add(node);
    if (node.op == Op::ToFloat) node.args[0] = wrap_hash(graph_, motions_, node.args[0]);
    return motions_.add_and_follow(node);
  }

  std::optional<double> period_of(const Node& node) const {
    if (node.op == Op::Sin || node.op == Op::Cos) return 1;
    return node.op == Op::Mod ? graph_.constant_of(node.args[1]) : std::nullopt;
  }

  // A filter repeats as the image does.
  Id tile_filtered(Node node) {
    const FilterSpec& spec = graph_.filter(node.filter());
    for (size_t axis = 0; axis < 3 && node.args != spec.own_point; ++axis) {
      if (spec.periods[axis] > 0) {
        node.args[axis] = nudger_.to_whole_units(node.args[axis], static_cast<double>(spec.periods[axis]));
      } else {
        require_equal_shifts(motions_[node.args[axis]].shift, {}, graph_.current_place(), "does not repeat");
      }
    }
    return graph_.add(node);
  }

  Id tile_noise(Node node) {
    NoiseSpec spec = graph_.spec(node);

    // How far each tiled axis moves the noise's point.
    std::array<Vector4, 4> by_axis{};
    double steepest = 0;
    for (size_t axis = 0; axis < 4; ++axis) {
      for (size_t k = 0; k < spec.dims; ++k) by_axis[axis][k] = motions_[node.args[k]].shift[axis];
      steepest = std::max(steepest, norm(by_axis[axis]));
    }

    // The nearest whole shifts become the periods of its lattice.
    const Periods own = spec.periods;
    const LatticeShifts whole = lattice_shifts(by_axis, own, family_of(spec).quantum);
    require_closing_bond(spec, whole, graph_.current_place());
    spec.periods = as_periods(whole.periods);
    if (family_of(spec).side != nullptr && wrap_of(spec.periods) == Wrap::Slanted) {
      fail(graph_.current_place(),
           "cannot tile: this noise is read from a table, which repeats only along its own axes",
           "do not rotate or shear its argument, or use --tile-blend");
    }

    // Nudge each coordinate to those shifts.
    for (size_t axis = 0; axis < 4; ++axis) nudger_.report(axis, by_axis[axis], whole.by_axis[axis], steepest);
    for (size_t k = 0; k < spec.dims; ++k) {
      const auto fit = [&](const Vector4& shift) {
        std::array<Vector4, 4> other = by_axis;
        for (size_t axis = 0; axis < 4; ++axis) other[axis][k] = shift[axis];
        return lattice_shifts(other, own, family_of(spec).quantum).of_coordinate(k);
      };
      node.args[k] = nudger_.to_shift(node.args[k], whole.of_coordinate(k),
                                      {1, spec.is_stepwise() ? 0 : kQuietShareInSmoothNoise, fit});
    }
    node.attribute = graph_.intern(spec);
    return spec.feature == Feature::Center ? add_center(graph_, motions_, node, whole) : graph_.add(node);
  }

  Periods as_periods(const std::vector<Vector4>& rows) const {
    const bool straight =
        std::ranges::all_of(rows, [](const Vector4& row) { return std::ranges::count(row, 0.0) == 3; });
    Periods periods{};
    for (size_t k = 0; k < rows.size(); ++k) {
      if (!(norm(rows[k]) <= limits::kPeriod))
        fail_limit(graph_.current_place(), "the cells of a noise across one tile", limits::kPeriod);
      for (size_t axis = 0; axis < 4; ++axis) {
        if (rows[k][axis] != 0)
          periods.at(straight ? axis : k)[axis] =
              static_cast<int32_t>(straight ? std::abs(rows[k][axis]) : rows[k][axis]);
      }
    }
    return periods;
  }

  Graph& graph_;
  Motions motions_;
  Nudger nudger_;
  std::unordered_map<Id, Id> variables_;  // Carried nodes, from original to rebuilt
  std::optional<Id> reached_;             // the original node that is being tiled
};

Ids unrolled_after(const Error& failure, Graph& graph, const Ids& roots, Id round) {
  try {
    return unroll_loops(graph, roots, round);
  } catch (const Error&) {
    fail(failure.message().place, failure.message().cause + ", and its loop is too long to tile round by round",
         failure.message().hint);
  }
}

}  // namespace

Ids tile(Graph& graph, const Ids& roots, const Ids& others, const std::vector<TileAxis>& axes,
         std::vector<Nudge>& nudges) {
  // Rounds that move unlike, as those of noise(p * k) do, each need nudges of their own. Such a loop is written out.
  Ids all = roots;
  all.insert(all.end(), others.begin(), others.end());
  const Origin outer = graph.current;
  while (true) {
    std::vector<Nudge> found;
    Tiler tiler(graph, axes, found);
    try {
      Ids tiled = tiler.run({all.begin(), all.begin() + std::ssize(roots)}, all);
      nudges.insert(nudges.end(), found.begin(), found.end());
      return tiled;
    } catch (const Error& error) {
      graph.current = outer;
      const std::optional<Id> round = tiler.failed_loop(all);
      if (!round) throw;
      all = unrolled_after(error, graph, all, *round);
    }
  }
}

}  // namespace nb
