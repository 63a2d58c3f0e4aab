// Operands by name, for overrides. An action gets a bare array, inputs and then outputs; an override declares what it
// needs when it is built, keeps the handles as members, and fetches through them when it runs:
//
//   built:  addend_ = declared_.add(call.argument(slot::kAddend));
//   run:    const Operand& addend = operands[addend_];
#pragma once

#include <bit>

#include "cpu/program.h"

namespace nb {

struct OperandHandle {
  size_t position = 0;
};

// Operands that were declared together, and are handed on together.
struct OperandGroup {
  size_t first = 0;
  size_t count = 0;
};

using OperandSpan = std::span<const Operand* const>;

// The nodes whose values an override needs.
class OperandList {
 public:
  OperandHandle add(Id node) {
    nodes_.push_back(node);
    return {nodes_.size() - 1};
  }

  OperandGroup add_group(const Ids& nodes) {
    nodes_.insert(nodes_.end(), nodes.begin(), nodes.end());
    return {nodes_.size() - nodes.size(), nodes.size()};
  }

  const Ids& nodes() const { return nodes_; }

 private:
  Ids nodes_;
};

// Their values over one block, and the buffers for the results.
class Operands {
 public:
  Operands(const Operand* const* array, size_t input_count) : array_(array), input_count_(input_count) {}

  const Operand& operator[](OperandHandle handle) const { return *array_[handle.position]; }
  OperandSpan operator[](OperandGroup group) const { return {array_ + group.first, group.count}; }
  // The value at the block's first sample, which is all there is to know of a uniform operand.
  uint32_t first_word(OperandHandle handle) const { return (*this)[handle].words[0]; }
  float first_float(OperandHandle handle) const { return std::bit_cast<float>(first_word(handle)); }
  // It may share its buffer with an input.
  const Operand& output(size_t k = 0) const { return *array_[input_count_ + k]; }

 private:
  const Operand* const* array_;
  size_t input_count_;
};

// A runner has `const OperandList& declared()` and `void run(Operands, size_t count)`.
template <class Runner>
Override override_with(const std::shared_ptr<Runner>& runner) {
  const Ids& nodes = runner->declared().nodes();
  return {[runner, inputs = nodes.size()](const Operand* const* array, size_t count) {
            runner->run({array, inputs}, count);
          },
          nodes};
}

}  // namespace nb
