// What the programs of one thread share: an instruction set's kernels, the pool, the fields, and memory.
#pragma once

#include <functional>
#include <memory>

#include "cpu/kernels.h"
#include "graph/evaluate.h"

namespace nb {

// Work that is not a compiled kernel. It gets operands as a kernel does.
using Action = std::function<void(const Operand* const* operands, size_t count)>;

class AxisTables;
class Program;

class Machine {
 public:
  // The pool may be null if no routine reads it. It and the fields are read in place, and must outlive the machine.
  Machine(const KernelSet& kernels, const uint32_t* pool, FieldValues fields = {});
  ~Machine();
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  const KernelSet& kernels() const { return kernels_; }
  const uint32_t* pool() const { return pool_; }

  // Every lane operation has a kernel. A routine has one only if generate_kernels.cpp lists it, and else gets null.
  Kernel kernel_for(Op op) const;
  Kernel kernel_for(const Routine& routine) const { return kernel_named(routine.name); }
  // The routine's kernel if it has one, and otherwise a program for it.
  Action action_for(const RoutinePtr& routine);
  // The same, even if a faster action has been provided.
  Action plain_action_for(const RoutinePtr& routine);
  // For programs that are built from now on. The action must give the routine's bits.
  void provide(const RoutinePtr& routine, Action faster) { provided_[routine] = std::move(faster); }
  // The work of a FieldRead node.
  Action field_reader(uint32_t field) const;

  // Aligned, zeroed, and with room for one vector past the end. It lasts as long as the machine.
  uint32_t* allocate(size_t words);
  // Blocks that any override may use while it runs. They keep nothing from one run to the next.
  uint32_t* scratch(size_t which) const { return scratch_.at(which); }

  // The length of a row in the block that is running. It tells which samples are neighbours, and changes no result.
  size_t row_width = kUnit;
  // Those of the band that is running, through which filters are read.
  const AxisTables* tables = nullptr;

 private:
  static constexpr size_t kLineWords = 16;

  struct alignas(64) CacheLine {
    uint32_t words[kLineWords];
  };

  Kernel kernel_named(const std::string& name) const;

  const KernelSet& kernels_;
  const uint32_t* pool_;
  FieldValues fields_;
  std::map<std::string, Kernel, std::less<>> kernels_by_name_;
  std::map<RoutinePtr, std::unique_ptr<Program>> programs_;  // one serves all the calls of its routine
  std::map<RoutinePtr, Action> provided_;
  std::vector<std::vector<CacheLine>> memory_;
  std::array<uint32_t*, 3> scratch_{};
};

}  // namespace nb
