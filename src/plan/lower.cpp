#include "plan/lower.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <set>

#include "base/limits.h"
#include "graph/leaves.h"
#include "plan/lookup.h"
#include "plan/scaled_sum.h"

namespace nb {
namespace {

// In cells per sample. Up to the first, the lanes of a vector span fewer cells than there are lanes; past the second,
// ruling feature points out costs more than it saves.
constexpr double kFastestLattice = 0.85;
constexpr double kFastestWorley = 1.0 / 6;

int total_order(const NoiseSpec& spec) { return std::accumulate(spec.orders.begin(), spec.orders.end(), 0); }

NoiseSpec underived(NoiseSpec spec) {
  spec.orders = {};
  return spec;
}

class Lowerer {
 public:
  Lowerer(Graph& graph, const InputFields& fields, Lowering mode)
      : graph_(graph),
        fields_(fields),
        mode_(mode),
        masks_(graph),
        sums_(graph, masks_),
        linear_(analyse_samples(graph)) {}

  Lowered run(const Ids& channels) {
    const Ids ids = graph_.reachable(channels);
    make_tables(ids);
    for (const Id id : ids) {
      const Node& node = graph_[id];
      if (node.op == Op::Noise && total_order(graph_.spec(node)) == 1)
        sloped_.emplace(underived(graph_.spec(node)), node.args);
    }
    result_.channels = graph_.rewrite(channels, [&](Id id, const Node& node) {
      const Id lowered = rule(id, node).id_in(graph_);
      if (lowered != id && graph_[id].origin.label != 0)
        graph_.set_label(lowered, graph_.labels[graph_[id].origin.label]);
      return lowered;
    });
    return std::move(result_);
  }

 private:
  struct GridNoise {
    NoiseSpec spec;
    GridAxes axes;
    Values slots;
  };

  Value rule(Id id, const Node& node) {
    const Values x = values_in(graph_, node.args);
    switch (node.op) {
      case Op::Fract: return x[0] - floor(x[0]);
      case Op::Mod: return fma(floor(x[0] / x[1]), -x[1], x[0]);
      case Op::Noise: return noise(id, node);
      case Op::Lookup:
        return look_up(graph_.lookup_spec(node), x,
                       [&](TexelSource source, const Values& at) { return read_texel(source, at); });
      case Op::Texel: return read_texel(node.texel_source(), x);
      case Op::Call:
        for (const uint32_t field : graph_.callee(node)->fields_read) count_field(field);
        break;
      case Op::Mul:
      case Op::Fma:
        // An octave's amplitude goes into its row weights, and the sum so far into its first multiply-add.
        if (const auto grid = grid_noises_.find(graph_[id].args[0]); grid != grid_noises_.end() && x[1].constant()) {
          return factored(grid->second, x[1], node.op == Op::Fma ? x[2] : 0.0);
        }
        break;
      default: break;
    }
    return {graph_, graph_.add(node)};
  }

  // A device holds the tables and the fields in one buffer, which 32 bits must be able to index.
  void count_field(uint32_t field) {
    NB_ASSERT(field < fields_.size() && fields_[field].pixels != nullptr);
    if (!counted_fields_.insert(field).second) return;
    field_words_ += fields_[field].pixels->values.size();
    if (result_.pool.size() + field_words_ > limits::kLookupWords)
      fail_limit(graph_.places[graph_.current.place], "the words in look-up tables and images", limits::kLookupWords);
  }

  Value read_texel(TexelSource source, const Values& at) {
    if (mode_ == Lowering::Shader) return texel(graph_, source, at);
    count_field(source.field);
    const FloatImage& image = *fields_[source.field].pixels;
    NB_ASSERT(source.channel < image.channels);
    const Value pixel = at[1] * static_cast<uint32_t>(image.size[0]) + at[0];
    return read_field(graph_, source.field, pixel * static_cast<uint32_t>(image.channels) + source.channel);
  }

  // The spec with only what its table depends on; nothing when it needs no table.
  static std::optional<NoiseSpec> table_key(const NoiseSpec& spec) {
    const Family& family = family_of(spec);
    if (family.table == nullptr || (spec.hash == Hash::Integer && spec.gradients != Gradients::Sphere))
      return std::nullopt;
    NoiseSpec key = underived(spec);
    if (family.side == nullptr) key.periods = {};
    return key;
  }

  // Counts them all before any is made, so that too many are refused at once.
  void make_tables(const Ids& ids) {
    size_t words = 0;
    for (const Id id : ids) {
      const auto key = graph_[id].op == Op::Noise ? table_key(with_table_sides(graph_.spec(graph_[id]))) : std::nullopt;
      if (!key || !table_starts_.emplace(*key, 0).second) continue;
      words += family_of(*key).side != nullptr ? table_words(*key) : kHashTableWords;
      if (words > limits::kTableWords)
        fail_limit(graph_.place_of(id), "the words in noise tables", limits::kTableWords);
    }
    for (auto& [key, start] : table_starts_) {
      start = static_cast<uint32_t>(result_.pool.size());
      const Table table = family_of(key).table(key);
      result_.pool.insert(result_.pool.end(), table.begin(), table.end());
    }
  }

  bool on_host(Id coordinate) { return mode_ != Lowering::Shader && masks_.is_hoisted(coordinate); }

  // The host splits what it works out itself, exactly at any distance from the origin.
  Values split(Id coordinate, double period) {
    const Value x(graph_, coordinate);
    if (on_host(coordinate)) {
      const double whole_periods = period > 0 ? std::trunc(linear_(coordinate).offset / period) * period : 0;
      return {to_int(floor(x) - whole_periods), x - floor(x)};
    }
    const ScaledSum sum = mode_ == Lowering::Shader ? ScaledSum{x} : sums_(coordinate);
    return call(graph_, split_routine(), {sum.point, sum.scale, sum.shift});
  }

  Values scattered(const NoiseSpec& spec, bool with_slopes, const Ids& coordinates, Values slots) {
    if (mode_ == Lowering::Shader || total_order(spec) > 0 || !draws_nibbles(spec))
      return call(graph_, noise_routine(spec, with_slopes), slots);
    for (size_t axis = 0; axis < spec.dims; ++axis) {
      const bool is_split = on_host(coordinates[axis]);
      const ScaledSum sum = is_split ? ScaledSum{slots[slot::kFraction + axis]} : sums_(coordinates[axis]);
      if (!is_split) slots[slot::kCell + axis] = 0U;
      slots[slot::kFraction + axis] = sum.point;
      slots[slot::kScale + axis] = sum.scale;
      slots[slot::kShift + axis] = sum.shift;
    }
    Values results = call(graph_, placed_routine(spec, with_slopes), slots);
    if (mode_ == Lowering::Grid)
      record(results[0], {CellStep::Kind::Scattered, cell_word_routine(spec), {}, sampler_routine(spec, with_slopes)});
    return results;
  }

  std::optional<GridAxes> grid_axes(const Ids& coordinates, double fastest) {
    if (mode_ != Lowering::Grid) return std::nullopt;
    std::array<std::vector<size_t>, 2> along;
    for (size_t k = 0; k < coordinates.size(); ++k) {
      const unsigned mask = masks_(coordinates[k]);
      if ((mask & 3U) == 0) continue;
      const Linear line = linear_(coordinates[k]);
      const bool steady =
          line.exact && line.fastest() > 1e-9 && line.fastest() <= fastest && std::abs(line.offset) < 0x1p40;
      if (mask > 2 || !steady) return std::nullopt;
      along[mask - 1].push_back(k);
    }
    if (along[0].size() != 1 || along[1].size() != 1) return std::nullopt;
    return GridAxes{along[0][0], along[1][0]};
  }

  Value record(Value result, CellStep step) {
    result_.cell_steps[graph_[result.id()].args[0]] = std::move(step);
    return result;
  }

  Value factored(const GridNoise& noise, Value scale, Value addend) {
    Values slots = noise.slots;
    const auto weights = [&](size_t axis) {
      return blend_weights(noise.spec.fade, slots[slot::kFraction + axis], noise.spec.orders[axis]);
    };
    std::ranges::copy(weights(noise.axes.lane), slots.begin() + slot::kLaneWeights);
    std::ranges::copy(scaled(weights(noise.axes.row), scale * lattice_scale(noise.spec)),
                      slots.begin() + slot::kRowWeights);
    slots[slot::kAddend] = addend;
    return record(call(graph_, factored_routine(noise.spec, noise.axes), slots)[0],
                  {CellStep::Kind::Lattice, lattice_point_routine(noise.spec, noise.axes), noise.axes});
  }

  Value noise(Id id, const Node& node) {
    const NoiseSpec spec = with_table_sides(graph_.spec(node));
    const std::optional<NoiseSpec> table = table_key(spec);
    Values slots = uniform_slots(spec, table ? table_starts_.at(*table) : 0);
    for (size_t axis = 0; axis < spec.dims; ++axis) {
      const Values parts =
          split(node.args[axis], wrap_of(spec.periods) == Wrap::Straight ? spec.periods[axis][axis] : 0);
      slots[slot::kCell + axis] = parts[0];
      slots[slot::kFraction + axis] = parts[1];
    }
    if (const auto axes = grid_axes(node.args, kFastestLattice); axes && family_of(spec).corner != nullptr) {
      return factored(grid_noises_[id] = {spec, *axes, slots}, 1.0, 0.0);
    }
    if (total_order(spec) <= 1 && sloped_.contains({underived(graph_.spec(node)), graph_[id].args})) {
      const auto axis = static_cast<size_t>(std::ranges::find(spec.orders, 1) - spec.orders.begin());
      return scattered(underived(spec), true, node.args, slots)[total_order(spec) == 0 ? 0 : 1 + axis];
    }
    const Value value = scattered(spec, false, node.args, slots)[0];
    const bool plain_worley = spec.family == "worley" && spec.feature == Feature::F1 &&
                              spec.metric == Metric::Euclidean && spec.dims < 4 && total_order(spec) == 0;
    if (const auto axes = grid_axes(node.args, kFastestWorley);
        plain_worley && axes && axes->lane == 0 && axes->row == 1) {
      record(value, {CellStep::Kind::Worley, feature_point_routine(spec), *axes});
    }
    return value;
  }

  Graph& graph_;
  const InputFields& fields_;
  Lowering mode_;
  AxisMasks masks_;
  ScaledSums sums_;
  LinearAnalysis linear_;
  Lowered result_;
  std::set<std::pair<NoiseSpec, Ids>> sloped_;
  std::map<Id, GridNoise> grid_noises_;
  std::map<NoiseSpec, uint32_t> table_starts_;
  std::set<uint32_t> counted_fields_;
  size_t field_words_ = 0;
};

}  // namespace

LinearAnalysis analyse_samples(const Graph& graph, double time) {
  std::map<uint32_t, Linear> inputs = {{slot_of(Leaf::Time), {time, {}, true}}};
  for (size_t axis = 0; axis < 3; ++axis) {
    Linear line{0, {}, true};
    line.rate[axis] = 1;
    inputs[slot_of(Leaf::Sample, axis)] = inputs[slot_of(Leaf::Pixel, axis)] = line;
  }
  return {graph, inputs};
}

Lowered lower(Graph& graph, const Ids& channels, const InputFields& fields, Lowering mode) {
  return Lowerer(graph, fields, mode).run(channels);
}

}  // namespace nb
