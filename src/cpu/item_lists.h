// The items of a scatter that can matter to a block, and for each quad a list of those near it.
//
//   1. Bound the block's points, and widen that by the radius, which gives a box of cells.
//   2. Unless the last box holds it, work out the items of those cells, with all that depends on an item alone.
//   3. Bound each quad, and list the items within the radius of its bounds, in the order in which they are visited.
//      A cluster of quads first narrows the items down for all its members.
//
// Cells, points and centres are counted from the first cell of the box.
#pragma once

#include "cpu/cell_range.h"
#include "cpu/program.h"
#include "cpu/quads.h"
#include "plan/scatter_step.h"

namespace nb {

// The operands of a scatter's call by their slots, or null where it has none.
using OperandsBySlot = std::vector<const Operand*>;

class ItemLists {
 public:
  ItemLists(Machine& machine, const ScatterStep& step);

  // False if the block's points are not numbers, or lie too far apart for lists to pay.
  bool make(const OperandsBySlot& operands, size_t samples, const Quads& quads);

  std::span<const uint32_t> near(size_t quad) const { return {&listed_[lists_[quad].start], lists_[quad].count}; }
  // An item that is out of everyone's reach.
  uint32_t far_item() const { return static_cast<uint32_t>(item_count_); }
  // By item.
  ItemCentres centres();
  const uint32_t* own_values(size_t number) const { return columns_[3 + number].data(); }
  // Each sample's cell, as a float.
  const Operand& cells(size_t axis) const { return cells_[axis]; }

 private:
  struct List {
    size_t start = 0;  // in listed_
    size_t count = 0;
  };

  bool choose_box(const OperandsBySlot& operands, size_t samples);
  bool take_outside_values(const OperandsBySlot& operands);
  void work_out_items();
  void work_out_some(size_t first, size_t count);
  void sort_by_id();
  void count_cells_from_box(const OperandsBySlot& operands, size_t samples);
  void list_items(const Quads& quads);
  void list_items_of(std::span<const size_t> cluster);

  Machine& machine_;
  const ScatterStep& step_;
  size_t dims_;
  float reach_;  // a little more than the radius

  Program program_;
  std::array<uint32_t*, 4> item_inputs_{};  // a block for each axis of the cell, and one for the number
  std::vector<uint32_t> input_slots_;

  std::array<CellRange, 3> wanted_{};
  std::array<CellRange, 3> box_{};
  size_t item_count_ = 0;
  std::vector<std::vector<uint32_t>> columns_;  // by item: three for the centre, and then its own values
  std::vector<uint32_t> ids_;
  std::vector<uint32_t> numbers_;  // 0, 1, 2 ...

  std::array<Operand, 3> cells_{};
  std::array<ItemReach, kMostQuads> reaches_{};
  std::vector<uint32_t> near_numbers_;  // this and the next: the items near a cluster of quads
  std::array<std::vector<float>, 3> near_centres_;
  std::vector<uint32_t> listed_;
  size_t listed_count_ = 0;
  std::array<List, kMostQuads> lists_{};
};

}  // namespace nb
