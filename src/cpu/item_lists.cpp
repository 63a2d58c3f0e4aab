#include "cpu/item_lists.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

namespace nb {
namespace {

// Along an axis, as ScatterStep::visit asks.
constexpr float kWidestBox = 240;
constexpr size_t kMostItems = size_t{1} << 16;
// Points in a box are rounded by less than this.
constexpr float kReachMargin = 1e-3F;
constexpr float kFarAway = 1e6F;

Bounds bounds_of_quad(const uint32_t* cells, const uint32_t* fractions) {
  std::array<float, kQuadSamples> points{};
  for (size_t i = 0; i < kQuadSamples; ++i)
    points[i] = std::bit_cast<float>(cells[i]) + std::bit_cast<float>(fractions[i]);

  // Down the columns first, which the compiler does on vectors.
  std::array<float, kQuadSide> low{};
  std::array<float, kQuadSide> high{};
  for (size_t i = 0; i < kQuadSide; ++i) {
    low[i] = std::min(std::min(points[i], points[i + 4]), std::min(points[i + 8], points[i + 12]));
    high[i] = std::max(std::max(points[i], points[i + 4]), std::max(points[i + 8], points[i + 12]));
  }
  return {std::min(std::min(low[0], low[1]), std::min(low[2], low[3])),
          std::max(std::max(high[0], high[1]), std::max(high[2], high[3]))};
}

}  // namespace

ItemLists::ItemLists(Machine& machine, const ScatterStep& step)
    : machine_(machine),
      step_(step),
      dims_(step.scattering.dims),
      reach_(static_cast<float>(step.scattering.radius) + kReachMargin),
      program_(machine, *step.items),
      input_slots_(input_slots(*step.items)),
      columns_(3 + step.items->outputs.size() - (dims_ + 1)) {
  for (uint32_t*& block : item_inputs_) block = machine.allocate(kBlock);
  for (size_t k = 0; k < input_slots_.size(); ++k) {
    const bool is_of_item = input_slots_[k] <= scatter_slot::kItemNumber;
    program_.input(k) =
        is_of_item ? Operand{item_inputs_[input_slots_[k]]} : Operand{machine.allocate(kUnit), kRepeatUnit};
  }
  for (size_t axis = 0; axis < dims_; ++axis) cells_[axis].words = machine.allocate(kBlock);
  wanted_[2].count = 1;
}

bool ItemLists::make(const OperandsBySlot& operands, size_t samples, const Quads& quads) {
  if (!choose_box(operands, samples)) return false;

  // A box that is far too large would slow each quad's search.
  bool can_keep = !take_outside_values(operands);
  for (size_t axis = 0; axis < 3; ++axis)
    can_keep = can_keep && box_[axis].holds(wanted_[axis]) && box_[axis].count <= wanted_[axis].count + 1;
  if (!can_keep) work_out_items();

  count_cells_from_box(operands, samples);
  list_items(operands, quads);
  return true;
}

bool ItemLists::choose_box(const OperandsBySlot& operands, size_t samples) {
  const KernelSet& kernels = machine_.kernels();
  size_t items = step_.scattering.count;
  for (size_t axis = 0; axis < dims_; ++axis) {
    const Operand& cells = *operands[scatter_slot::kCell + axis];
    const Operand& fractions = *operands[scatter_slot::kFraction + axis];
    if (!kernels.within(fractions, samples, 0, 1)) return false;

    const Bounds whole = kernels.cell_bounds(cells, samples);
    const Bounds part = whole.low == whole.high ? kernels.bounds(fractions, samples) : Bounds{0, 1};
    const float low = std::floor(whole.low + part.low - reach_);
    const float high = std::floor(whole.high + part.high + reach_);
    if (high - low > kWidestBox) return false;
    wanted_[axis].first = cells.words[0] + static_cast<uint32_t>(static_cast<int32_t>(low));
    wanted_[axis].count = static_cast<size_t>(high - low) + 1;
    items *= wanted_[axis].count;
  }

  // Each quad tests every item, eight or so at a time, where it would otherwise visit each candidate.
  return items <= std::min<size_t>(kMostItems, size_t{128} * step_.scattering.candidates());
}

// Returns whether any has changed.
bool ItemLists::take_outside_values(const OperandsBySlot& operands) {
  bool has_changed = false;
  for (size_t k = 0; k < input_slots_.size(); ++k) {
    if (input_slots_[k] <= scatter_slot::kItemNumber) continue;
    const uint32_t word = operands[input_slots_[k]]->words[0];
    has_changed = has_changed || word != program_.input(k).words[0];
    std::fill_n(program_.input(k).words, kUnit, word);
  }
  return has_changed;
}

void ItemLists::work_out_items() {
  box_ = wanted_;
  item_count_ = box_[0].count * box_[1].count * box_[2].count * step_.scattering.count;
  const size_t room = whole_units(item_count_ + 1);
  for (std::vector<uint32_t>& values : columns_) values.assign(room, 0);
  ids_.resize(room);

  for (size_t first = 0; first < item_count_; first += kBlock)
    work_out_some(first, std::min(kBlock, item_count_ - first));
  if (step_.scattering.by_id) sort_by_id();
  std::fill(columns_[0].begin() + static_cast<std::ptrdiff_t>(item_count_), columns_[0].end(),
            std::bit_cast<uint32_t>(kFarAway));
}

void ItemLists::work_out_some(size_t first, size_t count) {
  // Count through the items of a cell, then along x, y and z.
  const std::array<size_t, 3> digits = {step_.scattering.count, box_[0].count, box_[1].count};
  std::array<size_t, 4> at = {first % digits[0], first / digits[0] % digits[1],
                              first / digits[0] / digits[1] % digits[2], first / digits[0] / digits[1] / digits[2]};
  for (size_t i = 0; i < whole_units(count); ++i) {
    item_inputs_[scatter_slot::kItemNumber][i] = static_cast<uint32_t>(at[0]);
    for (size_t axis = 0; axis < 3; ++axis)
      item_inputs_[axis][i] = box_[axis].first + static_cast<uint32_t>(at[axis + 1]);
    for (size_t digit = 0; ++at[digit] == (digit < 3 ? digits[digit] : 0); ++digit) at[digit] = 0;
  }
  program_.run(whole_units(count));

  // Keep the results, with each place turned into a centre.
  const std::vector<const Operand*>& results = program_.outputs();
  for (size_t k = 0; k < results.size(); ++k)
    copy_block(*results[k], count, &(k < dims_ ? columns_[k] : k == dims_ ? ids_ : columns_[k - dims_ + 2])[first]);
  for (size_t axis = 0; axis < dims_; ++axis) {
    uint32_t* const centres = &columns_[axis][first];
    for (size_t i = 0; i < count; ++i) {
      const auto cell = static_cast<float>(static_cast<int32_t>(item_inputs_[axis][i] - box_[axis].first));
      centres[i] = std::bit_cast<uint32_t>(cell + std::bit_cast<float>(centres[i]));
    }
  }
}

// An id is not negative, so its bits are in the order of its value.
void ItemLists::sort_by_id() {
  std::vector<uint32_t> order(item_count_);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](uint32_t item) { return ids_[item]; });
  for (std::vector<uint32_t>& values : columns_) {
    const std::vector<uint32_t> unsorted = values;
    for (size_t i = 0; i < item_count_; ++i) values[i] = unsorted[order[i]];
  }
}

void ItemLists::count_cells_from_box(const OperandsBySlot& operands, size_t samples) {
  for (size_t axis = 0; axis < dims_; ++axis) {
    const Operand& cells = *operands[scatter_slot::kCell + axis];
    cells_[axis].mask = cells.mask;
    const size_t count = cells.mask < samples ? std::max(cells.mask + 1, kUnit) : samples;
    const uint32_t first = box_[axis].first;
    std::transform(cells.words, cells.words + count, cells_[axis].words, [first](uint32_t cell) {
      return std::bit_cast<uint32_t>(static_cast<float>(static_cast<int32_t>(cell - first)));
    });
  }
}

void ItemLists::list_items(const OperandsBySlot& operands, const Quads& quads) {
  ItemCentres centres{};
  for (size_t axis = 0; axis < 3; ++axis) centres[axis] = reinterpret_cast<const float*>(columns_[axis].data());

  for (size_t quad = 0; quad < quads.count(); ++quad) {
    ItemReach reach{{}, reach_ * reach_};
    for (size_t axis = 0; axis < dims_; ++axis) {
      uint32_t cells[kQuadSamples];
      uint32_t fractions[kQuadSamples];
      quads.read(cells_[axis], quad, cells);
      quads.read(*operands[scatter_slot::kFraction + axis], quad, fractions);
      reach.box[axis] = bounds_of_quad(cells, fractions);
    }

    const size_t start = list_starts_[quad];
    if (listed_.size() < start + item_count_) listed_.resize(2 * (start + item_count_));
    list_starts_[quad + 1] = start + machine_.kernels().items_in_reach(centres, item_count_, reach, &listed_[start]);
  }
}

}  // namespace nb
