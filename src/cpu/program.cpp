// Running a program. program_builder.cpp makes one.
#include "cpu/program.h"

#include <cstring>

namespace nb {

void Program::run(size_t count) {
  uint32_t round = 0;  // one counter is enough, since loops do not nest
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

std::vector<uint32_t> input_slots(const Routine& routine) {
  std::vector<uint32_t> slots;
  for (const Id input : routine.inputs) slots.push_back((*routine.graph)[input].slot());
  return slots;
}

void copy_block(const Operand& from, size_t count, uint32_t* to) {
  if (from.words == to) return;
  for (size_t unit = 0; unit < count; unit += kUnit)
    std::memcpy(to + unit, from.words + (unit & from.mask), kUnit * sizeof(uint32_t));
}

}  // namespace nb
