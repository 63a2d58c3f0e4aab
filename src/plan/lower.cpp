#include "plan/lower.h"

#include <set>

#include "base/limits.h"
#include "graph/simplify_loops.h"
#include "graph/verify.h"
#include "plan/lookup.h"
#include "plan/lower_noise.h"
#include "plan/lower_scatter.h"

namespace nb {
namespace {

class Lowerer {
 public:
  // `originals` are all the nodes that the channels need.
  Lowerer(Graph& graph, const Ids& originals, const InputFields& fields, Lowering mode)
      : graph_(graph),
        fields_(fields),
        mode_(mode),
        tables_(graph, originals),
        noises_(graph, originals, tables_, mode) {}

  Lowered run(const Ids& channels) {
    const Ids lowered = graph_.rewrite(channels, [&](Id original, Node node) {
      const Id id = lower_node(original, std::move(node)).id_in(graph_);
      const uint32_t label = graph_[original].origin.label;
      if (id != original && label != 0) graph_.set_label(id, graph_.labels[label]);
      return id;
    });
    return {lowered, tables_.take_pool(), noises_.take_cell_steps(), noises_.choices_for(lowered)};
  }

 private:
  // The node's arguments are lowered already.
  Value lower_node(Id original, Node node) {
    const auto x = [&](size_t k) { return Value(graph_, node.args[k]); };
    switch (node.op) {
      case Op::Sin:
      case Op::Cos:
      case Op::Floor:
      case Op::Fract: return lower_periodic(node.op, x(0));
      case Op::Items: node.args = noises_.lower_items(node); break;
      case Op::Mod: return fma(floor(x(0) / x(1)), -x(1), x(0));
      case Op::Noise: return noises_.lower(original, node.args);
      case Op::Lookup:
        return look_up(graph_.lookup_spec(node), {x(0), x(1)},
                       [&](TexelSource source, const Values& at) { return read_texel(source, at); });
      case Op::Filtered: return probe(node);
      case Op::Texel: return read_texel(node.texel_source(), {x(0), x(1)});
      case Op::Call:
        for (const uint32_t field : graph_.callee(node)->fields_read) count_field(field);
        break;
      case Op::Mul:
      case Op::Fma:
        if (!x(1).constant() || graph_.is_in_loop(original)) break;
        if (const auto octave = noises_.lower_octave(graph_[original].args[0], x(1), node.op == Op::Fma ? x(2) : 0.0))
          return *octave;
        break;
      default: break;
    }
    return {graph_, graph_.add(std::move(node))};
  }

  Value probe(const Node& filtered) {
    NB_ASSERT(mode_ != Lowering::Shader);
    Values args(6);
    for (size_t axis = 0; axis < 3; ++axis) {
      const Value place(graph_, filtered.args[axis]);
      args[axis] = to_int(floor(place));
      args[3 + axis] = place - floor(place);
    }
    return make_node(graph_, Op::FilterProbe, Type::Float, filtered.attribute, args);
  }

  // Within a loop, only the fraction of a large argument goes through float32.
  Value lower_periodic(Op op, Value x) {
    const SplitCoordinate split = noises_.split_in_loop(x.id()).value_or(SplitCoordinate{.fraction = x});
    if (op == Op::Floor) return split.whole + floor(split.fraction);
    return op == Op::Fract ? split.fraction - floor(split.fraction) : operate(op, {split.fraction});
  }

  // A device holds the tables and the fields in one buffer, which 32 bits must be able to index.
  void count_field(uint32_t field) {
    NB_ASSERT(field < fields_.size() && fields_[field].pixels != nullptr);
    if (!counted_fields_.insert(field).second) return;
    field_words_ += fields_[field].pixels->values.size();
    if (tables_.words() + field_words_ > limits::kLookupWords)
      fail_limit(graph_.current_place(), "the words in look-up tables and images", limits::kLookupWords);
  }

  Value read_texel(TexelSource source, const Values& at) {
    if (mode_ == Lowering::Shader) return texel(graph_, source, at);
    count_field(source.field);
    const FloatImage& image = *fields_[source.field].pixels;
    NB_ASSERT(source.channel < image.channels);
    const Value pixel = at[1] * static_cast<uint32_t>(image.size[0]) + at[0];
    return read_field(graph_, source.field, pixel * static_cast<uint32_t>(image.channels) + source.channel);
  }

  Graph& graph_;
  const InputFields& fields_;
  Lowering mode_;
  NoiseTables tables_;
  NoiseLowerer noises_;
  std::set<uint32_t> counted_fields_;
  size_t field_words_ = 0;  // of those fields
};

// With the bodies lowered, loops get their tables, and those over items become calls.
void lower_loops(Graph& graph, Lowering mode, Lowered& lowered) {
  std::unordered_map<Id, Id> table_reads;
  if (mode != Lowering::Shader) table_reads = tabulate_rounds(graph, lowered.channels, lowered.pool);

  AxisMasks masks(graph);
  std::map<Id, Values> scatter_results;  // by Loop
  std::map<Id, CellStep> cell_steps;
  lowered.channels = graph.rewrite(lowered.channels, [&](Id original, Node node) {
    if (table_reads.contains(original)) return table_reads[original];
    if (node.op == Op::Result && scatter_results.contains(node.args[0]))
      return scatter_results[node.args[0]][node.result_number()].id();

    const Id id = graph.add(std::move(node));
    if (lowered.cell_steps.contains(original)) cell_steps[id] = lowered.cell_steps[original];
    if (graph[id].op == Op::Loop && graph[graph[id].args[0]].op == Op::Items && !scatter_results.contains(id)) {
      const LoweredScatter scatter = lower_scatter(graph, id, masks);
      scatter_results[id] = scatter.results;
      if (mode != Lowering::Grid) return id;
      lowered.scatters.push_back(scatter.step);
      lowered.kernel_choices.push_back({graph.place_of(original),
                                        "scatter " + std::to_string(scatter.step.scattering.dims) + "D", "items", "",
                                        scatter.step.whole});
    }
    return id;
  });
  lowered.cell_steps = std::move(cell_steps);
}

}  // namespace

Lowered lower(Graph& graph, const Ids& channels, const InputFields& fields, Lowering mode) {
  const Ids roots = simplify_loops(graph, channels);
  const Ids originals = graph.reachable(roots);
  verify_nodes(graph, originals, Stage::Placed);
  Lowered lowered = Lowerer(graph, originals, fields, mode).run(roots);
  if (graph.has_loops()) lower_loops(graph, mode, lowered);
  return lowered;
}

}  // namespace nb
