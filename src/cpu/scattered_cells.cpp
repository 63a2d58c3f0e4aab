// A noise off the grid. Warped or rotated neighbours still fall in a few cells, so a block hashes those once.
#include <algorithm>
#include <bit>
#include <cmath>

#include "cpu/cell_patch.h"
#include "cpu/cell_steps.h"

namespace nb {
namespace {

// Within this many cells of the origin, a cell's number in the box is exact in float32.
constexpr float kFarthest = 0x1p14F;
// After a block that covers far too many cells, this many more are taken to be like it.
constexpr size_t kBlocksToPass = 15;

class ScatteredCells {
 public:
  ScatteredCells(Machine& machine, const Plan& plan, Id call, CellKernel kernel)
      : kernels_(machine.kernels()),
        patch_(machine, plan, call),
        kernel_(kernel),
        numbers_{machine.scratch(0)},
        first_number_{machine.allocate(kUnit), 0} {
    const Graph& graph = *plan.body->graph;
    const RoutinePtr& general = graph.callee(graph[call]);
    general_ = machine.action(general);
    args = patch_.operands_needed(3);
    first_general_ = args.size();
    args.insert(args.end(), graph[call].args.begin(), graph[call].args.end());
    const auto position = [&](uint32_t input_slot) { return first_general_ + position_of(*general, input_slot); };
    for (uint32_t axis = 0; axis < 3 && position(slot::kCell + axis) < args.size(); ++axis) {
      axes_.push_back({position(slot::kCell + axis), position(slot::kFraction + axis), position(slot::kScale + axis),
                       position(slot::kShift + axis)});
      stride_operands_[axis].words = &strides_[axis];
    }
    const Routine& sampler = *plan.cell_steps.at(call).sampler;
    for (const Id input : sampler.inputs) {
      const uint32_t input_slot = (*sampler.graph)[input].slot();
      const bool is_stride = input_slot - slot::kStride < 3;
      if (input_slot == slot::kAddend) addend_ = operands_.size();
      if (!is_stride && input_slot != slot::kAddend) borrowed_.push_back({operands_.size(), position(input_slot)});
      operands_.push_back(is_stride ? &stride_operands_[input_slot - slot::kStride] : nullptr);
    }
    for (size_t k = 0; k < sampler.outputs.size(); ++k) {
      borrowed_.push_back({operands_.size(), args.size() + k});
      operands_.push_back(nullptr);
    }
  }

  void run(const Operand* const* operands, size_t count) {
    if (!cover(operands, count)) return general_(operands + first_general_, count);
    for (const auto [to, from] : borrowed_) operands_[to] = operands[from];
    operands_[addend_] = number_cells(operands, count);
    kernel_(operands_.data(), count, {patch_.output(0), cell_count_});
  }

  Ids args;

 private:
  // Where an axis's operands are, and what the block and the hashed box cover along it.
  struct Axis {
    size_t base;
    size_t point;
    size_t scale;
    size_t shift;
    bool base_varies = false;
    CellRange wanted{};
    CellRange held{};
  };

  // Rounding keeps order, so the bounds of the terms bound the coordinate. A NaN gives NaN in whatever cell.
  bool measure(const Operand* const* operands, size_t count, Axis& axis) const {
    const auto scale = std::bit_cast<float>(operands[axis.scale]->words[0]);
    const std::array<float, 2> point = kernels_.bounds(*operands[axis.point], count);
    const std::array<float, 2> shift = kernels_.bounds(*operands[axis.shift], count);
    const Operand& base = *operands[axis.base];
    const std::array<float, 2> apart = base.mask == 0 ? std::array<float, 2>{} : kernels_.cell_bounds(base, count);
    const float low = std::floor(std::fma(point[scale < 0 ? 1 : 0], scale, shift[0])) + apart[0];
    const float high = std::floor(std::fma(point[scale < 0 ? 0 : 1], scale, shift[1])) + apart[1];
    if (!(-kFarthest < low && low <= high && high < kFarthest && apart[1] - apart[0] < kFarthest)) return false;
    axis.base_varies = apart[0] != apart[1];
    axis.wanted.first = base.words[0] + static_cast<uint32_t>(static_cast<int32_t>(low));
    axis.wanted.count = static_cast<size_t>(high - low) + 1;
    return true;
  }

  bool cover(const Operand* const* operands, size_t count) {
    if (blocks_to_pass_ > 0) {
      --blocks_to_pass_;
      return false;
    }
    size_t cells = 1;
    bool held = true;
    for (Axis& axis : axes_) {
      if (!measure(operands, count, axis) || (cells *= axis.wanted.count) > 4 * kernels_.most_cells) {
        blocks_to_pass_ = kBlocksToPass;
        return false;
      }
      held = held && axis.held.holds(axis.wanted.first) && axis.held.holds(axis.wanted.last());
    }
    if (!held && cells <= kernels_.most_cells) hash_cells(operands);
    return cells <= kernels_.most_cells;
  }

  void hash_cells(const Operand* const* operands) {
    std::array<uint32_t, 3> first{};
    Size3 size{1, 1, 1};
    for (size_t k = 0; k < axes_.size(); ++k) {
      axes_[k].held = axes_[k].wanted;
      strides_[k] = std::bit_cast<uint32_t>(static_cast<float>(count_of(size)));
      first[k] = axes_[k].held.first;
      size[k] = axes_[k].held.count;
    }
    cell_count_ = count_of(size);
    patch_.evaluate(operands, first, size);
  }

  // The number in the box of each sample's base cell.
  const Operand* number_cells(const Operand* const* operands, size_t count) {
    float number = 0;
    for (size_t k = 0; k < axes_.size(); ++k) {
      const auto from_first = static_cast<int32_t>(operands[axes_[k].base]->words[0] - axes_[k].held.first);
      number += static_cast<float>(from_first) * std::bit_cast<float>(strides_[k]);
    }
    std::fill_n(first_number_.words, kUnit, std::bit_cast<uint32_t>(number));
    const Operand* numbers = &first_number_;
    for (size_t k = 0; k < axes_.size(); ++k) {
      if (!axes_[k].base_varies) continue;
      kernels_.add_cells(*numbers, *operands[axes_[k].base], std::bit_cast<float>(strides_[k]), count, numbers_.words);
      numbers = &numbers_;
    }
    return numbers;
  }

  const KernelSet& kernels_;
  CellPatch patch_;
  CellKernel kernel_;
  Operand numbers_;
  Operand first_number_;
  Action general_;
  size_t first_general_ = 0;
  std::vector<Axis> axes_;
  std::array<uint32_t, 3> strides_{};
  std::array<Operand, 3> stride_operands_;
  std::vector<const Operand*> operands_;
  std::vector<std::array<size_t, 2>> borrowed_;  // a place in operands_, and the caller's operand that goes there
  size_t addend_ = 0;
  size_t cell_count_ = 0;
  size_t blocks_to_pass_ = 0;
};

}  // namespace

std::optional<Override> scattered_override(Machine& machine, const Plan& plan, Id call) {
  for (const NamedCellKernel& entry : machine.kernels().samplers) {
    if (entry.name == plan.cell_steps.at(call).sampler->name)
      return override_with(std::make_shared<ScatteredCells>(machine, plan, call, entry.kernel));
  }
  return std::nullopt;
}

}  // namespace nb
