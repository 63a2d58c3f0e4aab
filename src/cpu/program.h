// Runs a routine over a block of samples: one kernel call per operation, in buffers that are reused.
#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "cpu/kernels.h"
#include "graph/evaluate.h"

namespace nb {

// Work that is not a compiled kernel. It gets operands as a kernel does.
using Action = std::function<void(const Operand* const* operands, size_t count)>;

class Program;

// What the programs of one thread share.
class Machine {
 public:
  Machine(const KernelSet& kernels, const uint32_t* pool, FieldValues fields = {});
  ~Machine();
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  const KernelSet& kernels() const { return kernels_; }
  const uint32_t* pool() const { return pool_; }
  Kernel compiled(const std::string& name) const;
  // The routine's kernel if it has one, and otherwise a program for it.
  Action action(const RoutinePtr& routine);
  Action field_reader(uint32_t field) const;
  // Aligned, zeroed, and with room for one vector past the end.
  uint32_t* allocate(size_t words);
  // Blocks that any action may use while it runs.
  uint32_t* scratch(size_t which) const { return scratch_.at(which); }

 private:
  struct alignas(64) Line {
    uint32_t words[16];
  };

  const KernelSet& kernels_;
  const uint32_t* pool_;
  FieldValues fields_;
  std::map<std::string, Kernel, std::less<>> by_name_;
  std::map<RoutinePtr, std::unique_ptr<Program>> programs_;
  std::vector<std::vector<Line>> memory_;
  std::array<uint32_t*, 3> scratch_{};
};

// A node's action, given in place of the usual one, and the arguments that it needs as operands.
struct Override {
  Action action;
  Ids args;
};

class Program {
 public:
  // An Input with an override is computed just before its first use; any other is set through `input`.
  Program(Machine& machine, const Routine& routine, const std::map<Id, Override>& overrides = {});

  Operand& input(size_t k) { return *inputs_[k]; }
  const std::vector<const Operand*>& outputs() const { return outputs_; }
  void run(size_t count);
  // How many blocks of values are alive at once.
  size_t buffer_count() const { return buffer_count_; }

 private:
  friend class ProgramBuilder;

  struct Instruction {
    Kernel kernel = nullptr;
    Action action{};
    std::vector<const Operand*> operands{};
    uint32_t rounds = 0;  // more than 0 at the end of a loop
    size_t loop_start = 0;
  };

  const uint32_t* pool_;
  std::deque<Operand> registers_;
  std::vector<Operand*> inputs_;
  std::vector<const Operand*> outputs_;
  std::vector<Instruction> instructions_;
  size_t buffer_count_ = 0;
};

void copy_block(const Operand& from, size_t count, uint32_t* to);

}  // namespace nb
