#include "cpu/program.h"

#include <algorithm>
#include <cstring>

#include "graph/evaluate.h"

namespace nb {

void copy_block(const Operand& from, size_t count, uint32_t* to) {
  if (from.words == to) return;
  for (size_t unit = 0; unit < count; unit += kUnit)
    std::memcpy(to + unit, from.words + (unit & from.mask), kUnit * sizeof(uint32_t));
}

Machine::Machine(const KernelSet& kernels, const uint32_t* pool, FieldValues fields)
    : kernels_(kernels), pool_(pool), fields_(std::move(fields)) {
  for (const NamedKernel& entry : kernels.routines) by_name_[entry.name] = entry.kernel;
  for (uint32_t*& block : scratch_) block = allocate(kBlock);
}

Machine::~Machine() = default;

Kernel Machine::compiled(const std::string& name) const {
  const auto found = by_name_.find(name);
  return found != by_name_.end() ? found->second : nullptr;
}

uint32_t* Machine::allocate(size_t words) { return memory_.emplace_back(words / 16 + 2).front().words; }

Action Machine::action(const RoutinePtr& routine) {
  if (const Kernel kernel = compiled(routine->name)) {
    return [kernel, pool = pool_](const Operand* const* operands, size_t count) { kernel(operands, count, pool); };
  }
  if (!programs_.contains(routine)) programs_.emplace(routine, std::make_unique<Program>(*this, *routine));
  return
      [&program = *programs_[routine], inputs = routine->inputs.size()](const Operand* const* operands, size_t count) {
        for (size_t k = 0; k < inputs; ++k) program.input(k) = *operands[k];
        program.run(count);
        for (size_t k = 0; k < program.outputs().size(); ++k)
          copy_block(*program.outputs()[k], count, operands[inputs + k]->words);
      };
}

// The kernel that reads the pool moves words, whatever they mean, so it serves with a field in the pool's place.
Action Machine::field_reader(uint32_t field) const {
  const auto* const words = reinterpret_cast<const uint32_t*>(fields_.at(field).data());
  return [kernel = compiled("op_read"), words](const Operand* const* operands, size_t count) {
    kernel(operands, count, words);
  };
}

// Lays the instructions out with a register for each value, and then gives each register a buffer for its lifetime.
class ProgramBuilder {
 public:
  ProgramBuilder(Machine& machine, const Routine& routine, const std::map<Id, Override>& overrides, Program& program)
      : machine_(machine), routine_(routine), graph_(*routine.graph), overrides_(overrides), program_(program) {}

  void build() {
    for (const Id id : routine_.inputs) {
      program_.inputs_.push_back(&program_.registers_.emplace_back());
      if (!overrides_.contains(id)) values_[id] = program_.inputs_.back();
    }
    const std::vector<bool> needed = needed_nodes();
    for (const Step& step : routine_.steps) {
      if (step.kind == Step::Kind::Node) {
        if (needed[step.id]) emit_node(step.id);
      } else if (step.kind != Step::Kind::LoopGuard) {
        emit_loop_edge(routine_.loops[step.id], step.kind == Step::Kind::LoopBegin);
      }
    }
    for (const Id id : routine_.outputs) program_.outputs_.push_back(value(id));
    for (const Operand* output : program_.outputs_) extend(output, SIZE_MAX);
    assign_buffers();
  }

 private:
  struct Life {
    Operand* operand;
    size_t first;
    size_t last;
  };

  // An override may do the work of the nodes before it. Only routines without loops have overrides.
  std::vector<bool> needed_nodes() const {
    std::vector<bool> needed(graph_.size(), overrides_.empty());
    for (const Id id : routine_.outputs) needed[id] = true;
    for (auto id = static_cast<Id>(graph_.size()); id-- > 0;) {
      if (!needed[id]) continue;
      for (const Id arg : arguments(id)) needed[arg] = true;
    }
    return needed;
  }

  const Ids& arguments(Id id) const { return overrides_.contains(id) ? overrides_.at(id).args : graph_[id].args; }

  size_t now() const { return program_.instructions_.size(); }

  void extend(const Operand* operand, size_t until) {
    const auto found = life_numbers_.find(operand);
    if (found != life_numbers_.end()) lives_[found->second].last = std::max(lives_[found->second].last, until);
  }

  Operand* fresh() {
    Operand* const operand = &program_.registers_.emplace_back();
    life_numbers_[operand] = lives_.size();
    lives_.push_back({operand, now(), now()});
    return operand;
  }

  const Operand* value(Id id) {
    if (values_.contains(id)) return values_[id];
    const Node& node = graph_[id];
    if (node.op == Op::Input) {
      emit({nullptr, overrides_.at(id).action, {values_[id] = fresh()}});
    } else {
      uint32_t* const words = machine_.allocate(kUnit);
      std::fill_n(words, kUnit, lane_bits(node.number(), node.type));
      values_[id] = &program_.registers_.emplace_back(Operand{words, 0});
    }
    return values_[id];
  }

  void emit(Program::Instruction instruction) {
    for (const Operand* operand : instruction.operands) extend(operand, now());
    program_.instructions_.push_back(std::move(instruction));
  }

  void emit_node(Id id) {
    const Node& node = graph_[id];
    if (node.op == Op::Result || node.op == Op::LoopResult) {
      values_[id] = node.op == Op::Result ? results_[node.args[0]][node.result_number()] : value(node.args[0]);
      return;
    }
    const RoutinePtr callee = routine_of(graph_, node);
    const auto special = overrides_.find(id);
    Program::Instruction instruction;
    if (special != overrides_.end()) {
      instruction.action = special->second.action;
    } else if (node.op == Op::FieldRead) {
      instruction.action = machine_.field_reader(node.field());
    } else {
      instruction.kernel = machine_.compiled(callee ? callee->name : std::string("op_") + op_info(node.op).name);
      if (instruction.kernel == nullptr) instruction.action = machine_.action(callee);
    }
    for (const Id arg : arguments(id)) instruction.operands.push_back(value(arg));
    for (size_t k = 0; k < (callee ? callee->outputs.size() : 1); ++k) {
      instruction.operands.push_back(values_[id] = fresh());
      if (node.op == Op::Call) results_[id].push_back(values_[id]);
    }
    emit(std::move(instruction));
  }

  void emit_loop_edge(const Loop& loop, bool begins) {
    const Action copy = [](const Operand* const* operands, size_t count) {
      copy_block(*operands[0], count, operands[1]->words);
    };
    for (size_t k = 0; k < loop.carried.size(); ++k) {
      const Operand* const from = value(begins ? graph_[loop.carried[k]].args[0] : loop.next[k]);
      if (begins) values_[loop.carried[k]] = fresh();
      emit({nullptr, copy, {from, values_[loop.carried[k]]}});
    }
    if (begins) {
      loop_start_ = now();
      return;
    }
    // What the loop reads from outside must last until its final round.
    for (Life& life : lives_) {
      if (life.first < loop_start_ && life.last >= loop_start_) life.last = now();
    }
    emit({nullptr, {}, {}, loop.count, loop_start_});
  }

  void assign_buffers() {
    std::multimap<size_t, uint32_t*> busy;
    std::vector<uint32_t*> idle;
    size_t previous = SIZE_MAX;
    for (const Life& life : lives_) {
      // Inputs that end here may serve as outputs, but one output of an instruction may not serve as another.
      for (; life.first != previous && !busy.empty() && busy.begin()->first <= life.first; busy.erase(busy.begin()))
        idle.push_back(busy.begin()->second);
      previous = life.first;
      if (idle.empty()) idle.push_back(machine_.allocate(kBlock));
      life.operand->words = idle.back();
      idle.pop_back();
      busy.emplace(life.last, life.operand->words);
      program_.buffer_count_ = std::max(program_.buffer_count_, busy.size());
    }
  }

  Machine& machine_;
  const Routine& routine_;
  const Graph& graph_;
  const std::map<Id, Override>& overrides_;
  Program& program_;
  std::unordered_map<Id, const Operand*> values_;
  std::unordered_map<Id, std::vector<const Operand*>> results_;
  std::vector<Life> lives_;
  std::unordered_map<const Operand*, size_t> life_numbers_;
  size_t loop_start_ = 0;
};

Program::Program(Machine& machine, const Routine& routine, const std::map<Id, Override>& overrides)
    : pool_(machine.pool()) {
  ProgramBuilder(machine, routine, overrides, *this).build();
}

void Program::run(size_t count) {
  uint32_t round = 0;
  for (size_t at = 0; at < instructions_.size();) {
    const Instruction& instruction = instructions_[at++];
    if (instruction.kernel != nullptr) {
      instruction.kernel(instruction.operands.data(), count, pool_);
    } else if (instruction.rounds == 0) {
      instruction.action(instruction.operands.data(), count);
    } else if (++round < instruction.rounds) {
      at = instruction.loop_start;
    } else {
      round = 0;
    }
  }
}

}  // namespace nb
