#include "graph/verify.h"

#include <algorithm>
#include <cmath>

#include "graph/items.h"
#include "graph/routine.h"

namespace nb {
namespace {

bool has_right_attribute_kind(const Node& node) {
  const Attribute& attribute = node.attribute;
  switch (node.op) {
    case Op::Constant: return std::holds_alternative<ConstantNumber>(attribute);
    case Op::Input: return std::holds_alternative<InputSlot>(attribute);
    case Op::Call: return std::holds_alternative<RoutineIndex>(attribute);
    case Op::Result: return std::holds_alternative<ResultNumber>(attribute);
    case Op::Round: return std::holds_alternative<RoundCount>(attribute);
    case Op::Carried: return std::holds_alternative<StateVariable>(attribute);
    case Op::FieldRead: return std::holds_alternative<FieldNumber>(attribute);
    case Op::Items:
    case Op::Noise: return std::holds_alternative<NoiseIndex>(attribute);
    case Op::Derivative: return std::holds_alternative<Direction>(attribute);
    case Op::Lookup: return std::holds_alternative<LookupIndex>(attribute);
    case Op::Filtered:
    case Op::FilterSample:
    case Op::FilterProbe: return node.reads_filter();
    case Op::Texel: return std::holds_alternative<TexelSource>(attribute);
    default: return std::holds_alternative<std::monostate>(attribute);
  }
}

class NodeVerifier {
 public:
  NodeVerifier(const Graph& graph, Id id, const Node& node, Stage stage)
      : graph_(graph), id_(id), node_(node), stage_(stage) {}

  void run() const {
    // What the later checks rely on.
    const uint8_t arity = op_info(node_.op).arity;
    require(arity == kAnyArity || node_.args.size() == arity, "has the wrong number of arguments");
    require(has_right_attribute_kind(node_), "has the wrong kind of attribute");
    for (const Id arg : node_.args) {
      require(arg < id_, "does not come after its arguments");
      const Op op = graph_[arg].op;
      const bool has_results = op == Op::Call || op == Op::Loop || (op == Op::Items && node_.op != Op::Loop);
      require(node_.op == Op::Result || !has_results, "takes a call or a loop, and not one of its results");
    }

    // The stage.
    const bool reads_memory = node_.op == Op::Read || node_.op == Op::FieldRead;
    require(stage_ <= last_stage_of(node_.op), "should be gone at this stage");
    require(stage_ >= Stage::Lowered || !reads_memory, "cannot exist before lowering");

    // Types, and the attribute's range.
    switch (node_.op) {
      case Op::Input: return;
      case Op::Constant: return check_constant();
      case Op::Select: return check_select();
      case Op::Call: return check_call();
      case Op::Result: return check_result();
      case Op::Carried: return check_carried();
      case Op::Round: return require_in_range(node_.type == Type::Int && node_.round_count() > 0);
      case Op::Loop: return check_loop();
      case Op::Items: return check_items();
      case Op::FilterProbe: return check_probe();
      default: return check_by_table();
    }
  }

 private:
  void require(bool holds, const char* complaint) const {
    if (!holds) throw BrokenInvariant("node " + std::to_string(id_) + " (" + op_info(node_.op).name + ") " + complaint);
  }
  void require_in_range(bool holds) const { require(holds, "has an attribute out of range"); }
  void require_operand(size_t k, Type type) const { require(arg(k).type == type, "has an operand of the wrong type"); }
  void require_result(Type type) const { require(node_.type == type, "has the wrong result type"); }
  const Node& arg(size_t k) const { return graph_[node_.args[k]]; }

  void check_constant() const {
    if (node_.type == Type::Float) return;
    const double number = node_.number();
    require_in_range(number == std::floor(number) && number >= 0 &&
                     number <= (node_.type == Type::Bool ? 1 : UINT32_MAX));
  }

  void check_select() const {
    require_operand(0, Type::Bool);
    require_operand(2, arg(1).type);
    require_result(arg(1).type);
  }

  void check_call() const {
    require_in_range(graph_.has(std::get<RoutineIndex>(node_.attribute)));
    const Routine& callee = *graph_.callee(node_);
    require(stage_ <= callee.last_stage, "calls operations that should be gone at this stage");
    require(node_.args.size() == callee.inputs.size(), "has the wrong number of arguments");
    for (size_t k = 0; k < node_.args.size(); ++k) require_operand(k, (*callee.graph)[callee.inputs[k]].type);
  }

  void check_result() const {
    const uint32_t number = node_.result_number();
    if (arg(0).op == Op::Items) return require_in_range(number <= kItemId && node_.type == Type::Float);
    if (arg(0).op == Op::Loop) {
      const Ids carried = parts_of(arg(0)).carried;
      require_in_range(number < carried.size());
      return require_result(graph_[carried[number]].type);
    }

    require(arg(0).op == Op::Call, "does not take a call or a loop");
    const Routine& callee = *graph_.callee(arg(0));
    require_in_range(number < callee.outputs.size());
    require_result((*callee.graph)[callee.outputs[number]].type);
  }

  void check_carried() const {
    require(arg(1).op == Op::Round, "does not take a round");
    require(!graph_.is_in_loop(node_.args[0], node_.args[1]), "starts from within its own loop");
    require_result(arg(0).type);
  }

  void check_loop() const {
    require(node_.args.size() >= 2 && node_.args.size() % 2 == 0, "has the wrong number of arguments");
    const LoopParts loop = parts_of(node_);
    const Id round = round_of_head(graph_, loop.head);
    require(graph_[round].op == Op::Round, "does not take a round");
    require_operand(1, Type::Bool);
    for (size_t k = 0; k < loop.carried.size(); ++k) {
      const Node& variable = graph_[loop.carried[k]];
      require(variable.op == Op::Carried && variable.args[1] == round, "carries what is no variable of its own");
      require(graph_[loop.next[k]].type == variable.type, "changes a type from round to round");
    }
  }

  void check_items() const {
    require_in_range(graph_.has(std::get<NoiseIndex>(node_.attribute)));
    const size_t dims = graph_.spec(node_).dims;
    require(node_.args.size() == dims + 1, "has the wrong number of arguments");
    for (size_t axis = 0; axis < dims; ++axis) require_operand(axis, Type::Float);
    require(arg(dims).op == Op::Round, "does not take a round");
  }

  void check_probe() const {
    for (size_t k = 0; k < node_.args.size(); ++k) require_operand(k, k < 3 ? Type::Int : Type::Float);
    require_result(Type::Float);
  }

  // For operations whose row of the table gives their types.
  void check_by_table() const {
    const OpInfo& info = op_info(node_.op);
    for (size_t k = 0; k < node_.args.size(); ++k) require_operand(k, info.operand);
    require_result(info.result);

    if (node_.op == Op::Derivative) require_in_range(static_cast<size_t>(node_.direction()) < kDirections);
    if (node_.op == Op::Texel) require_in_range(node_.texel_source().channel < 4);
    if (node_.op == Op::Filtered) require_in_range(graph_.has(FilterIndex{node_.filter()}));
    if (node_.op == Op::Lookup) require_in_range(graph_.has(std::get<LookupIndex>(node_.attribute)));
    if (node_.op == Op::Noise) {
      require_in_range(graph_.has(std::get<NoiseIndex>(node_.attribute)));
      require(node_.args.size() == graph_.spec(node_).dims, "has the wrong number of arguments");
    }
  }

  const Graph& graph_;
  Id id_;
  const Node& node_;
  Stage stage_;
};

}  // namespace

Stage last_stage_of(Op op) {
  switch (op) {
    case Op::Derivative: return Stage::Expression;
    case Op::Fract:
    case Op::Mod:
    case Op::Noise:
    case Op::Items:
    case Op::Filtered:
    case Op::Lookup: return Stage::Placed;
    case Op::Texel: return Stage::Lowered;
    default: return Stage::Planned;
  }
}

void verify(const Graph& graph, const Ids& roots, Stage stage) { verify_nodes(graph, graph.reachable(roots), stage); }

void verify_nodes(const Graph& graph, const Ids& ids, Stage stage) {
  for (const Id id : ids) verify_node(graph, id, graph[id], stage);
}

void verify_node(const Graph& graph, Id id, const Node& node, Stage stage) {
  NodeVerifier(graph, id, node, stage).run();
}

}  // namespace nb
