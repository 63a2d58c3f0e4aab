#include "codegen/printer.h"

#include <cmath>

#include "base/text.h"
#include "graph/evaluate.h"

namespace nb {
namespace {

// A name from a preset, kept as a hint. GLSL reserves names with two underscores in a row.
std::string variable_name(const Graph& graph, Id id) {
  std::string name = "v" + std::to_string(id);
  std::string hint;
  for (const char c : graph.labels[graph[id].origin.label].substr(0, 24)) {
    if (c != '_' && (is_letter(c) || is_digit(c))) hint += c;
  }
  return hint.empty() ? name : name + "_" + hint;
}

// A choice between a value and zero bits.
bool is_kept(const Graph& graph, const Node& node) {
  return node.op == Op::Select && graph[node.args[2]].op == Op::Constant &&
         lane_bits(graph[node.args[2]].number(), node.type) == 0;
}

}  // namespace

std::string type_name(Language language, Type type) {
  if (language == Language::Highway) return type == Type::Float ? "Floats" : type == Type::Int ? "Ints" : "Bools";
  return type == Type::Float ? "float" : type == Type::Int ? "uint" : "bool";
}

std::string literal_text(Language language, double value, Type type) {
  const std::string word = std::to_string(lane_bits(value, type)) + "u";
  if (language == Language::Highway) return "splat<" + type_name(language, type) + ">(" + word + ")";
  if (type != Type::Float) return type == Type::Int ? word : value != 0 ? "true" : "false";
  const auto single = static_cast<float>(value);
  if (!std::isnormal(single) && single != 0) return "nb_from_bits(" + word + ")";
  std::string text = float_text(single);
  if (text.find_first_of(".e") == std::string::npos) text += ".0";
  if (language == Language::OpenCl) text += "f";
  return std::signbit(single) ? "(" + text + ")" : text;
}

std::string prelude(Language language) {
  if (language == Language::Glsl) {
    return "#define nb_fma(a, b, c) ((a) * (b) + (c))\n#define nb_abs abs\n#define nb_to_int(a) uint(int(a))\n"
           "#define nb_to_float(a) float(int(a))\n#define nb_bits floatBitsToUint\n#define nb_from_bits "
           "uintBitsToFloat\n";
  }
  return "#pragma OPENCL FP_CONTRACT OFF\n#define nb_fma fma\n#define nb_abs fabs\n#define nb_to_int(a) "
         "(fabs(a) < 2147483648.0f ? as_uint(convert_int(a)) : 0x80000000u)\n"
         "#define nb_to_float(a) convert_float(as_int(a))\n#define nb_bits as_uint\n#define nb_from_bits as_float\n"
         "#define nb_read(i) nb_pool[i]\n";
}

bool Printer::takes_pool(const Routine& routine) const {
  return (routine.reads_pool || !routine.fields_read.empty()) && !options_.pool_parameter.empty();
}

std::string Printer::expression(const Graph& graph, const Node& node,
                                const std::function<std::string(Id)>& name) const {
  Words operands;
  for (const Id arg : node.args) operands.push_back(name(arg));
  if (node.op == Op::LoopResult) return operands[0];
  if (node.op == Op::Texel) return options_.texel(node.texel_source(), operands[0], operands[1]);
  if (node.op == Op::FieldRead)
    return "nb_from_bits(nb_read(" + std::to_string(options_.field_starts.at(node.field())) + "u + " + operands[0] +
           "))";
  if (options_.language == Language::Highway) {
    if (node.op == Op::Read) return "nb_read(nb_pool, " + operands[0] + ")";
    if (is_kept(graph, node)) {
      return "nb_keep(" + operands[0] + ", " + operands[1] + ")";
    }
    if (node.op == Op::Pick && graph.constant_of(node.args[0])) {
      const Node& index = graph[node.args[1]];
      const bool masked = index.op == Op::And && graph.constant_of(index.args[1]) == 15;
      return (masked ? "nb_pick_low_by<" : "nb_pick_by<") + number_text(graph[node.args[0]].number()) + "u>(" +
             (masked ? name(index.args[0]) : operands[1]) + ")";
    }
    if (const Node& term = graph[node.args.back()];
        (node.op == Op::IntAdd || node.op == Op::Sub) && is_kept(graph, term)) {
      return std::string("nb_") + op_info(node.op).name + "_if(" + name(term.args[0]) + ", " + operands[0] + ", " +
             name(term.args[1]) + ")";
    }
    if ((node.op == Op::ShiftLeft || node.op == Op::ShiftRight) && graph.constant_of(node.args[1])) {
      return std::string("nb_") + op_info(node.op).name + "_by<" + number_text(graph[node.args[1]].number()) + ">(" +
             operands[0] + ")";
    }
    return std::string("nb_") + op_info(node.op).name + "(" + join(operands, ", ") + ")";
  }
  std::string text = op_info(node.op).spelling;
  for (size_t i = 0; i < operands.size(); ++i) text = replace_all(text, "$" + std::to_string(i), operands[i]);
  return text;
}

std::string Printer::invocation(const Routine& routine, Words inputs, const Words& outputs) const {
  for (const std::string& output : outputs)
    inputs.push_back((options_.language == Language::OpenCl ? "&" : "") + output);
  if (takes_pool(routine)) inputs.emplace_back("nb_pool");
  return "nb_" + routine.name + "(" + join(inputs, ", ") + ");";
}

std::string Printer::statements(const Routine& routine, const Words& inputs, Words& results) {
  const Graph& graph = *routine.graph;
  const Language language = options_.language;
  std::unordered_map<Id, std::string> names;
  for (size_t i = 0; i < inputs.size(); ++i) names[routine.inputs[i]] = inputs[i];
  const auto name = [&](Id id) {
    const Node& node = graph[id];
    if (node.op == Op::Constant) return literal_text(language, node.number(), node.type);
    if (node.op == Op::Result) return variable_name(graph, node.args[0]) + "_" + std::to_string(node.result_number());
    return names.contains(id) ? names[id] : variable_name(graph, id);
  };
  std::string text;
  std::string indent = "  ";
  const auto line = [&](const std::string& statement) { text += indent + statement + "\n"; };
  const auto declare = [&](Id id, const std::string& value) {
    line(type_name(language, graph[id].type) + " " + name(id) + " = " + value + ";");
  };
  for (const Step& step : routine.steps) {
    if (step.kind == Step::Kind::LoopBegin) {
      const Loop& loop = routine.loops[step.id];
      for (const Id id : loop.carried) declare(id, name(graph[id].args[0]));
      line("for (int turn = 0; turn < " + std::to_string(loop.count) + "; ++turn) {");
      indent = "    ";
    } else if (step.kind == Step::Kind::LoopGuard) {
      const Loop& loop = routine.loops[step.id];
      const std::string worthwhile = name(loop.worthwhile.value_or(0));
      line("if (!" + (language == Language::Highway ? "nb_any(" + worthwhile + ")" : worthwhile) + ") { " +
           name(loop.carried.back()) + " = " + name(loop.next.back()) + "; continue; }");
    } else if (step.kind == Step::Kind::LoopEnd) {
      const Loop& loop = routine.loops[step.id];
      for (size_t k = 0; k < loop.carried.size(); ++k) line(name(loop.carried[k]) + " = " + name(loop.next[k]) + ";");
      indent = "  ";
      line("}");
    } else if (const Node& node = graph[step.id]; node.op != Op::Result) {
      const RoutinePtr callee = routine_of(graph, node);
      if (!callee) {
        declare(step.id, expression(graph, node, name));
        continue;
      }
      define(*callee);
      Words operands;
      for (const Id arg : node.args) operands.push_back(name(arg));
      Words outputs;
      for (const Id output : callee->outputs) {
        outputs.push_back(name(step.id) + (node.op == Op::Call ? "_" + std::to_string(outputs.size()) : ""));
        line(type_name(language, (*callee->graph)[output].type) + " " + outputs.back() + ";");
      }
      line(invocation(*callee, operands, outputs));
    }
  }
  for (const Id output : routine.outputs) results.push_back(name(output));
  return text;
}

void Printer::define(const Routine& routine) {
  if (!defined_.insert(routine.name).second) return;
  const Language language = options_.language;
  const auto type_of = [&](Id id) { return type_name(language, (*routine.graph)[id].type); };
  Words inputs;
  Words parameters;
  for (const Id id : routine.inputs) {
    inputs.push_back("in" + std::to_string((*routine.graph)[id].slot()));
    parameters.push_back(type_of(id) + " " + inputs.back());
  }
  Words results;
  std::string body = statements(routine, inputs, results);
  for (size_t k = 0; k < results.size(); ++k) {
    const std::string output = "out" + std::to_string(k);
    const std::string type = type_of(routine.outputs[k]);
    parameters.push_back(
        (language == Language::Glsl ? "out " + type : type + (language == Language::OpenCl ? "*" : "&")) + " " +
        output);
    body += (language == Language::OpenCl ? "  *" : "  ") + output + " = " + results[k] + ";\n";
  }
  if (takes_pool(routine)) parameters.push_back(options_.pool_parameter);
  definitions_ += language == Language::Highway ? "HWY_INLINE " : "";
  definitions_ += "void nb_" + routine.name + "(" + join(parameters, ", ") + ") {\n" + body + "}\n\n";
}

}  // namespace nb
