#include "cpu/subsample_sums.h"

#include <algorithm>
#include <bit>

namespace nb {
namespace {

// target = operation(target, other)
void update(Kernel operation, const Operand& target, const Operand& other, size_t count) {
  const std::array<const Operand*, 3> operands = {&target, &other, &target};
  operation(operands.data(), count, nullptr);
}

}  // namespace

SubsampleSums::SubsampleSums(Machine& machine, const Plan& plan, const Cursor& cursor)
    : plan_(plan),
      cursor_(cursor),
      add_(machine.kernel_for(Op::Add)),
      divide_(machine.kernel_for(Op::Div)),
      subsample_count_{machine.allocate(kUnit), kRepeatUnit},
      blocks_(plan.body->outputs.size()) {
  for (const Operand& block : blocks_) result_.push_back(&block);
}

void SubsampleSums::clear(size_t subsamples) {
  sums_.assign(blocks_.size() * cursor_.patch_rows * cursor_.width, 0);
  std::fill_n(subsample_count_.words, kUnit, std::bit_cast<uint32_t>(static_cast<float>(subsamples)));
}

void SubsampleSums::move_to_block() {
  for (size_t channel = 0; channel < blocks_.size(); ++channel)
    blocks_[channel].words = &sums_[(channel * cursor_.patch_rows + cursor_.block_row) * cursor_.width];
}

void SubsampleSums::add(const std::vector<const Operand*>& channels, size_t count) {
  move_to_block();
  for (size_t channel = 0; channel < blocks_.size(); ++channel)
    update(add_, blocks_[channel], *channels[channel], count);
}

const std::vector<const Operand*>& SubsampleSums::means(size_t count) {
  move_to_block();

  // Weighted channels come first, while their weights are still sums.
  for (const auto& [channel, weight] : plan_.divisors) update(divide_, blocks_[channel], blocks_[weight], count);

  // The others are plain means.
  for (size_t channel = 0; channel < blocks_.size(); ++channel) {
    if (!plan_.divisors.contains(channel)) update(divide_, blocks_[channel], subsample_count_, count);
  }
  return result_;
}

}  // namespace nb
