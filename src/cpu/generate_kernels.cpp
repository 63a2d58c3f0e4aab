// Run by the build: prints a Highway kernel for every lane operation, and for the routines that are used most.
// Any other routine still runs on lanes, one operation at a time.
#include <algorithm>
#include <fstream>

#include "base/text.h"
#include "codegen/printer.h"
#include "graph/elementary.h"
#include "noise/routines.h"
#include "plan/encoding.h"

namespace nb {
namespace {

using Routines = std::vector<RoutinePtr>;

Routines lane_operations() {
  Routines routines;
  for (auto op = Op::Add; is_lane_op(op); op = static_cast<Op>(static_cast<int>(op) + 1)) {
    routines.push_back(shared_routine(std::string("op_") + op_info(op).name, [op](Graph& graph) -> Values {
      Values args;
      for (uint32_t k = 0; k < op_info(op).arity; ++k)
        args.push_back(make_input(graph, k, op == Op::Select && k == 0 ? Type::Bool : op_info(op).operand));
      return {operate(op, args)};
    }));
  }
  return routines;
}

Routines fused_routines(Routines& samplers) {
  Routines routines = encoding_steps();
  routines.push_back(split_routine());
  for (const Op op : {Op::Sin, Op::Cos, Op::Exp2, Op::Log2, Op::Pow, Op::Atan2})
    routines.push_back(elementary_routine(op));
  const auto add = [&](NoiseSpec spec, bool with_slopes, std::initializer_list<Wrap> wraps) {
    for (const Wrap wrap : wraps) {
      spec.periods = wrap == Wrap::None ? Periods{} : Periods{{{1, wrap == Wrap::Slanted ? 1 : 0}, {0, 1}}};
      const bool placed = draws_nibbles(spec);
      for (const bool slopes : {false, true}) {
        if (slopes && !with_slopes) continue;
        routines.push_back(placed ? placed_routine(spec, slopes) : noise_routine(spec, slopes));
        if (placed && std::ranges::count(samplers, sampler_routine(spec, slopes)) == 0)
          samplers.push_back(sampler_routine(spec, slopes));
      }
      if (placed) routines.push_back(cell_word_routine(spec));
      if (spec.dims > 1 && family_of(spec).corner != nullptr) routines.push_back(lattice_point_routine(spec, {}));
      if (spec.family == "worley" && spec.feature == Feature::F1) routines.push_back(feature_point_routine(spec));
    }
  };
  using enum Wrap;
  for (const size_t dims : {1U, 2U, 3U, 4U}) {
    const bool usual = dims == 2 || dims == 3;
    add({.family = "improved", .dims = dims, .hash = Hash::Integer}, dims < 4, {None, Straight});
    add({.family = "cell", .dims = dims}, false, {None, Straight});
    if (dims > 1) add({.family = "simplex", .dims = dims}, usual, {None, Slanted});
    if (!usual) continue;
    add({.family = "improved", .dims = dims, .hash = Hash::Integer}, true, {Slanted});
    add({.family = "improved", .dims = dims}, true, {None, Straight});
    add({.family = "value", .dims = dims}, false, {None, Straight});
    add({.family = "osl", .dims = dims}, false, {None});
    add({.family = "gabor", .dims = dims}, false, {None});
    for (const Feature feature : {Feature::F1, Feature::F2, Feature::Edge, Feature::Id}) {
      add({.family = "worley", .dims = dims, .feature = feature}, feature != Feature::Id, {None, Straight});
    }
  }
  return routines;
}

std::string kernel_text(const Routine& routine, const Printer& printer, const std::string& pool) {
  const Graph& graph = *routine.graph;
  std::string per_call;
  std::string per_unit;
  std::string per_vector;
  std::string stores;
  Words inputs;
  Words outputs;
  for (size_t k = 0; k < routine.inputs.size() + routine.outputs.size(); ++k) {
    const bool is_input = k < routine.inputs.size();
    const Node& node = graph[is_input ? routine.inputs[k] : routine.outputs[k - routine.inputs.size()]];
    const auto fill = [&](const std::string& text) {
      return replace_all(replace_all(text, "@", type_name(Language::Highway, node.type)), "#", std::to_string(k));
    };
    (is_input ? inputs : outputs).push_back(fill("x#"));
    if (is_input && node.slot() >= kFirstUniformSlot) {
      per_call += fill("  const @ x# = splat<@>(operands[#]->words[0]);\n");
      continue;
    }
    per_call += fill("  const Operand o# = *operands[#];\n");
    per_unit += fill(is_input ? "    const uint32_t* u# = o#.words + (unit & o#.mask);\n"
                              : "    uint32_t* u# = o#.words + unit;\n");
    per_vector += fill(is_input ? "      const @ x# = load<@>(u# + i);\n" : "      @ x#;\n");
    if (!is_input) stores += fill("      store(x#, u# + i);\n");
  }
  return "void run_" + routine.name + "(const Operand* const* operands, size_t count, [[maybe_unused]] " + pool +
         ") {\n" + per_call + "  for (size_t unit = 0; unit < count; unit += kUnit) {\n" + per_unit +
         (routine.steps.size() > 40 ? "#pragma GCC unroll 1\n" : "") +
         "    for (size_t i = 0; i < kUnit; i += kLanes) {\n" + per_vector + "      " +
         printer.invocation(routine, inputs, outputs) + "\n" + stores + "    }\n  }\n}\n\n";
}

void print(const Routines& routines, const std::string& pool, std::string& code, std::string& table) {
  Printer printer({Language::Highway, pool});
  std::string kernels;
  for (const RoutinePtr& routine : routines) {
    printer.define(*routine);
    kernels += kernel_text(*routine, printer, pool);
    table += "    {\"" + routine->name + "\", run_" + routine->name + "},\n";
  }
  code += printer.definitions() + kernels;
}

}  // namespace
}  // namespace nb

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const std::string only_vectors = "#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128\n";
  std::string code;
  std::string table;
  std::string sampler_table;
  nb::Routines samplers;
  nb::print(nb::lane_operations(), "const uint32_t* nb_pool", code, table);
  nb::print(nb::fused_routines(samplers), "const uint32_t* nb_pool", code += only_vectors, table += only_vectors);
  nb::print(samplers, "CellWords nb_pool", code, sampler_table);
  std::ofstream file(argv[1]);
  file << "// Generated by generate_kernels.cpp.\n#include \"cpu/lanes-inl.h\"\n\nHWY_BEFORE_NAMESPACE();\n"
       << "namespace nb::HWY_NAMESPACE {\nnamespace {\n\n"
       << code << "constexpr NamedCellKernel kSamplers[] = {\n"
       << sampler_table
       << "};\n#else\nconstexpr std::span<const NamedCellKernel> kSamplers;\n#endif\n\nconstexpr NamedKernel "
          "kRoutines[] = {\n"
       << table << "#endif\n};\n\n}\n}\nHWY_AFTER_NAMESPACE();\n";
  file.close();
  return file ? 0 : 1;
}
