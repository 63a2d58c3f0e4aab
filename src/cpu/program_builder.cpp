// Makes a program from a routine: first the instructions, with a register for each value, and then a buffer for each
// register, which it holds only for its lifetime.
#include <algorithm>

#include "base/assert.h"
#include "cpu/program.h"
#include "graph/evaluate.h"

namespace nb {

class ProgramBuilder {
 public:
  ProgramBuilder(Machine& machine, const Routine& routine, const Overrides& overrides, Program& program)
      : machine_(machine), routine_(routine), graph_(*routine.graph), overrides_(overrides), program_(program) {
    NB_ASSERT(overrides.empty() || routine.loops.empty());
  }

  void build() {
    // Inputs get registers, which the caller points at its own buffers.
    for (const Id id : routine_.inputs) {
      program_.inputs_.push_back(&program_.registers_.emplace_back());
      if (!overrides_.contains(id)) register_of_[id] = program_.inputs_.back();
    }

    // Steps become instructions. A loop's guard only saves work, and is left out.
    const std::vector<bool> needed = needed_nodes();
    for (const Step& step : routine_.steps) {
      if (step.kind == Step::Kind::Node && needed[step.id]) emit_node(step.id);
      if (step.kind == Step::Kind::LoopBegin) begin_loop(routine_.loops[step.id]);
      if (step.kind == Step::Kind::LoopEnd) end_loop(routine_.loops[step.id]);
    }

    // Outputs outlive the program's run.
    for (const Id id : routine_.outputs) program_.outputs_.push_back(register_for(id));
    for (const Operand* output : program_.outputs_) keep_alive(output, SIZE_MAX);

    assign_buffers();
  }

 private:
  // From the instruction that writes a register to the last that reads it.
  struct Lifetime {
    Operand* operand;
    size_t first;
    size_t last;
  };

  // An override may do the work of the nodes before it, which are then left out.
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

  size_t next_instruction() const { return program_.instructions_.size(); }

  // Inputs and constants have their own memory, and no lifetime.
  void keep_alive(const Operand* operand, size_t until) {
    const auto found = lifetime_numbers_.find(operand);
    if (found == lifetime_numbers_.end()) return;
    lifetimes_[found->second].last = std::max(lifetimes_[found->second].last, until);
  }

  // For the next instruction to write.
  Operand* new_register() {
    Operand* const operand = &program_.registers_.emplace_back();
    lifetime_numbers_[operand] = lifetimes_.size();
    lifetimes_.push_back({operand, next_instruction(), next_instruction()});
    return operand;
  }

  // Constants and overridden inputs are no steps, and get their registers on first use.
  const Operand* register_for(Id id) {
    if (register_of_.contains(id)) return register_of_[id];
    const Node& node = graph_[id];
    if (node.op == Op::Input) {
      emit({.action = overrides_.at(id).action, .operands = {register_of_[id] = new_register()}});
    } else {
      NB_ASSERT(node.op == Op::Constant);
      uint32_t* const words = machine_.allocate(kUnit);
      std::fill_n(words, kUnit, lane_bits(node.number(), node.type));
      register_of_[id] = &program_.registers_.emplace_back(Operand{words, kRepeatUnit});
    }
    return register_of_[id];
  }

  void emit(Program::Instruction instruction) {
    for (const Operand* operand : instruction.operands) keep_alive(operand, next_instruction());
    program_.instructions_.push_back(std::move(instruction));
  }

  void emit_node(Id id) {
    // A result only names a register that a call or a loop has written.
    const Node& node = graph_[id];
    if (node.op == Op::Result || node.op == Op::LoopResult) {
      register_of_[id] =
          node.op == Op::Result ? call_results_[node.args[0]][node.result_number()] : register_for(node.args[0]);
      return;
    }

    // Choose what does the work.
    const RoutinePtr callee = routine_of(graph_, node);
    Program::Instruction instruction;
    if (overrides_.contains(id)) {
      instruction.action = overrides_.at(id).action;
    } else if (node.op == Op::FieldRead) {
      instruction.action = machine_.field_reader(node.field());
    } else {
      instruction.kernel = callee ? machine_.kernel_for(*callee) : machine_.kernel_for(node.op);
      if (instruction.kernel == nullptr) instruction.action = machine_.action_for(callee);
    }

    // List its inputs, then its outputs.
    for (const Id arg : arguments(id)) instruction.operands.push_back(register_for(arg));
    for (size_t k = 0; k < (callee ? callee->outputs.size() : 1); ++k) {
      instruction.operands.push_back(register_of_[id] = new_register());
      if (node.op == Op::Call) call_results_[id].push_back(register_of_[id]);
    }
    emit(std::move(instruction));
  }

  void emit_copy(const Operand* from, const Operand* to) {
    const Action copy = [](const Operand* const* operands, size_t count) {
      copy_block(*operands[0], count, operands[1]->words);
    };
    emit({.action = copy, .operands = {from, to}});
  }

  void begin_loop(const Loop& loop) {
    for (const Id carried : loop.carried) {
      const Operand* const initial = register_for(graph_[carried].args[0]);
      emit_copy(initial, register_of_[carried] = new_register());
    }
    loop_start_ = next_instruction();
  }

  void end_loop(const Loop& loop) {
    // Hand the state to the next round.
    for (size_t k = 0; k < loop.carried.size(); ++k) {
      const Operand* const next = register_for(loop.next[k]);
      emit_copy(next, register_of_[loop.carried[k]]);
    }

    // What the loop reads from outside must last until its final round.
    for (Lifetime& lifetime : lifetimes_) {
      if (lifetime.first < loop_start_ && lifetime.last >= loop_start_) lifetime.last = next_instruction();
    }

    NB_ASSERT(loop.count > 0);
    emit({.rounds = loop.count, .loop_start = loop_start_});
  }

  void assign_buffers() {
    std::multimap<size_t, uint32_t*> busy;  // by the last instruction that reads each
    std::vector<uint32_t*> idle;
    size_t previous_writer = SIZE_MAX;
    for (const Lifetime& lifetime : lifetimes_) {
      // Inputs that end here may serve as outputs, but one output of an instruction may not serve as another.
      while (lifetime.first != previous_writer && !busy.empty() && busy.begin()->first <= lifetime.first) {
        idle.push_back(busy.begin()->second);
        busy.erase(busy.begin());
      }
      previous_writer = lifetime.first;

      // Take the buffer that was freed last, which is the likeliest to be in the cache.
      if (idle.empty()) idle.push_back(machine_.allocate(kBlock));
      lifetime.operand->words = idle.back();
      idle.pop_back();
      busy.emplace(lifetime.last, lifetime.operand->words);
      program_.buffer_count_ = std::max(program_.buffer_count_, busy.size());
    }
  }

  Machine& machine_;
  const Routine& routine_;
  const Graph& graph_;
  const Overrides& overrides_;
  Program& program_;
  std::unordered_map<Id, const Operand*> register_of_;
  std::unordered_map<Id, std::vector<const Operand*>> call_results_;
  std::vector<Lifetime> lifetimes_;  // in the order of their first instructions
  std::unordered_map<const Operand*, size_t> lifetime_numbers_;
  size_t loop_start_ = 0;  // the first instruction of the open loop's round
};

Program::Program(Machine& machine, const Routine& routine, const Overrides& overrides) : pool_(machine.pool()) {
  ProgramBuilder(machine, routine, overrides, *this).build();
}

}  // namespace nb
