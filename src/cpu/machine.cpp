#include "cpu/machine.h"

#include "base/assert.h"
#include "cpu/program.h"

namespace nb {

Machine::Machine(const KernelSet& kernels, const uint32_t* pool, FieldValues fields)
    : kernels_(kernels), pool_(pool), fields_(std::move(fields)) {
  for (const NamedKernel& entry : kernels.routines) kernels_by_name_[entry.name] = entry.kernel;
  for (uint32_t*& block : scratch_) block = allocate(kBlock);
}

Machine::~Machine() = default;

Kernel Machine::kernel_named(const std::string& name) const {
  const auto found = kernels_by_name_.find(name);
  return found != kernels_by_name_.end() ? found->second : nullptr;
}

Kernel Machine::kernel_for(Op op) const {
  const Kernel kernel = kernel_named(std::string("op_") + op_info(op).name);
  NB_ASSERT(kernel != nullptr);
  return kernel;
}

Action Machine::action_for(const RoutinePtr& routine) {
  const auto provided = provided_.find(routine);
  return provided != provided_.end() ? provided->second : plain_action_for(routine);
}

Action Machine::plain_action_for(const RoutinePtr& routine) {
  if (const Kernel kernel = kernel_for(*routine)) {
    return [kernel, pool = pool_](const Operand* const* operands, size_t count) { kernel(operands, count, pool); };
  }

  // The program is shared, so its results are copied out before another call can overwrite them.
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
  return [kernel = kernel_for(Op::Read), words](const Operand* const* operands, size_t count) {
    kernel(operands, count, words);
  };
}

// One more line rounds up, and another holds the vector past the end.
uint32_t* Machine::allocate(size_t words) { return memory_.emplace_back(words / kLineWords + 2).front().words; }

}  // namespace nb
