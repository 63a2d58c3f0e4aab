#include "cpu/item_lists.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

namespace nb {
namespace {

// Along an axis. A centre is exact for up to 256 cells.
constexpr float kWidestBox = 240;
constexpr size_t kMostItems = size_t{1} << 16;
// Points in a box are rounded by less than this.
constexpr float kReachMargin = 1e-3F;
constexpr size_t kClusterColumns = 4;
constexpr size_t kQuadsInCluster = 16;
constexpr float kFarAway = 1e6F;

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
  reaches_.fill({{}, reach_ * reach_});
}

bool ItemLists::make(const OperandsBySlot& operands, size_t samples, const Quads& quads) {
  if (!choose_box(operands, samples)) return false;

  // A box that is far too large would slow each quad's search.
  bool can_keep = !take_outside_values(operands);
  for (size_t axis = 0; axis < 3; ++axis)
    can_keep = can_keep && box_[axis].holds(wanted_[axis]) && box_[axis].count <= wanted_[axis].count + 1;
  if (!can_keep) work_out_items();

  count_cells_from_box(operands, samples);
  for (size_t axis = 0; axis < dims_; ++axis)
    machine_.kernels().bound_quads(cells_[axis], *operands[scatter_slot::kFraction + axis], quads, axis,
                                   reaches_.data());
  list_items(quads);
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

  // Past this, the items are so fine that hardly two samples share one.
  return items <= std::min<size_t>(kMostItems, std::max<size_t>(samples / 16, 32) * step_.scattering.candidates());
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
  const size_t room = whole_units(item_count_) + kUnit;
  for (std::vector<uint32_t>& values : columns_) values.assign(room, 0);
  ids_.resize(room);
  near_numbers_.resize(room);
  for (std::vector<float>& values : near_centres_) values.resize(room);
  while (numbers_.size() < room) numbers_.push_back(static_cast<uint32_t>(numbers_.size()));

  for (size_t first = 0; first < item_count_; first += kBlock)
    work_out_some(first, std::min(kBlock, item_count_ - first));
  if (step_.scattering.by_id) sort_by_id();
  columns_[0][far_item()] = std::bit_cast<uint32_t>(kFarAway);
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

ItemCentres ItemLists::centres() {
  ItemCentres centres{};
  for (size_t axis = 0; axis < 3; ++axis) centres[axis] = reinterpret_cast<float*>(columns_[axis].data());
  return centres;
}

// A cluster is a few columns of quads.
void ItemLists::list_items(const Quads& quads) {
  listed_count_ = 0;
  const size_t columns = std::min(quads.per_row(), kClusterColumns);
  std::array<size_t, kQuadsInCluster> cluster{};
  size_t members = 0;
  for (size_t first = 0; first < quads.per_row(); first += columns) {
    for (size_t start = first; start < quads.count(); start += quads.per_row()) {
      for (size_t column = 0; column < columns; ++column) cluster[members++] = start + column;
      if (members == cluster.size()) list_items_of(std::span(cluster).first(std::exchange(members, 0)));
    }
  }
  if (members > 0) list_items_of(std::span(cluster).first(members));
}

void ItemLists::list_items_of(std::span<const size_t> cluster) {
  ItemReach whole = reaches_[cluster[0]];
  for (const size_t quad : cluster) {
    for (size_t axis = 0; axis < dims_; ++axis) {
      const Bounds own = reaches_[quad].box[axis];
      whole.box[axis] = {std::min(whole.box[axis].low, own.low), std::max(whole.box[axis].high, own.high)};
    }
  }
  const KernelSet& kernels = machine_.kernels();
  ItemSet nearby{near_numbers_.data(), {near_centres_[0].data(), near_centres_[1].data(), near_centres_[2].data()}};
  kernels.items_in_reach({numbers_.data(), centres(), item_count_}, whole, nearby);

  listed_.resize(std::max(listed_.size(), listed_count_ + cluster.size() * nearby.count + kUnit));
  for (const size_t quad : cluster) {
    ItemSet own{&listed_[listed_count_]};
    kernels.items_in_reach(nearby, reaches_[quad], own);
    lists_[quad] = {listed_count_, own.count};
    listed_count_ += own.count;
  }
}

}  // namespace nb
