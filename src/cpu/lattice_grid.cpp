// A lattice noise on the grid: points for each tile, rows spread across it, and a blend of two rows for each sample.
#include <algorithm>
#include <bit>

#include "cpu/cell_patch.h"
#include "cpu/cell_steps.h"

namespace nb {
namespace {

// The lattice points of a tile.
struct LatticePoints {
  LatticePoints(Machine& machine, const Plan& plan, Id call) : patch(machine, plan, call) {
    const GridAxes axes = plan.cell_steps.at(call).axes;
    cell_tables = {patch.table(slot::kCell + static_cast<uint32_t>(axes.lane)),
                   patch.table(slot::kCell + static_cast<uint32_t>(axes.row))};
    args = patch.operands_needed(2);
  }

  void enter(const Cursor& cursor, const Operand* const* operands) {
    if (visit == cursor.visit) return;
    visit = cursor.visit;
    lanes = CellRange(cursor.entries(cell_tables[0]), cursor.width);
    rows = CellRange(cursor.entries(cell_tables[1]), cursor.tile_rows);
    patch.evaluate(operands, {lanes.first, rows.first, 0}, {lanes.count + 1, rows.count + 1, 1});
  }

  CellPatch patch;
  std::array<TableRef, 2> cell_tables;
  Ids args;
  uint64_t visit = 0;
  CellRange lanes;
  CellRange rows;
};

// The lattice rows around a block, each at its cell's place in a ring.
class LatticeRows {
 public:
  LatticeRows(const KernelSet& kernels, std::shared_ptr<LatticePoints> points, const std::array<TableRef, 4>& weights)
      : kernels_(kernels), points_(std::move(points)), weight_tables_(weights) {}

  const LatticePoints& points() const { return *points_; }

  void cover(const Cursor& cursor, const Operand* const* operands, size_t rows, BlendOctave& octave) {
    if (visit_ != cursor.visit) enter(cursor, operands);
    CellRange wanted(row_cells_ + cursor.block_row, rows);
    ++wanted.count;
    if (!held_.holds(wanted.first) || !held_.holds(wanted.last())) spread(wanted, cursor.width);
    octave.cells = row_cells_;
    octave.ring = spread_.ring;
    octave.ring_mask = spread_.ring_mask;
  }

 private:
  void enter(const Cursor& cursor, const Operand* const* operands) {
    visit_ = cursor.visit;
    points_->enter(cursor, operands);
    spread_.cells = cursor.entries(points_->cell_tables[0]);
    spread_.first_cell = points_->lanes.first;
    spread_.points_per_row = points_->lanes.count + 1;
    for (size_t k = 0; k < 4; ++k) spread_.weights[k] = cursor.entries(weight_tables_[k]);
    row_cells_ = cursor.entries(points_->cell_tables[1]);
    held_ = {};
  }

  void spread(CellRange wanted, size_t width) {
    if (wanted.count > ring_.size()) {
      ring_.resize(std::bit_ceil(wanted.count));
      spread_.ring = ring_.data();
      spread_.ring_mask = static_cast<uint32_t>(ring_.size() - 1);
      held_ = {};
    }
    CellRange missing = wanted;
    for (; held_.holds(missing.first); ++missing.first) --missing.count;
    while (held_.holds(missing.last())) --missing.count;
    for (size_t term = 0; term < 3; ++term) {
      spread_.points[term] =
          points_->patch.output(term) + (missing.first - points_->rows.first) * spread_.points_per_row;
    }
    kernels_.spread(spread_, width, missing.first, missing.count);
    held_ = wanted;
  }

  const KernelSet& kernels_;
  std::shared_ptr<LatticePoints> points_;
  std::array<TableRef, 4> weight_tables_;
  std::vector<LatticeRow> ring_;
  SpreadArgs spread_{};
  const uint32_t* row_cells_ = nullptr;
  CellRange held_;
  uint64_t visit_ = 0;
};

// Octaves whose running sum stays in registers.
class LatticeSum {
 public:
  LatticeSum(const KernelSet& kernels, const Cursor& cursor, Id addend)
      : args{addend}, kernels_(kernels), cursor_(cursor) {}

  void add(const std::shared_ptr<LatticeRows>& rows, const std::array<TableRef, 4>& weights) {
    octaves_.push_back({rows, weights, args.size()});
    blends_.emplace_back();
    args.insert(args.end(), rows->points().args.begin(), rows->points().args.end());
  }

  void run(const Operand* const* operands, size_t count) {
    const size_t rows = count >> static_cast<unsigned>(std::countr_zero(cursor_.width));
    for (size_t k = 0; k < octaves_.size(); ++k) {
      const Octave& octave = octaves_[k];
      octave.rows->cover(cursor_, operands + octave.first_operand, rows, blends_[k]);
      for (size_t w = 0; cursor_.block_row == 0 && w < 4; ++w)
        blends_[k].weights[w] = cursor_.entries(octave.weight_tables[w]);
    }
    kernels_.blend({blends_, *operands[0], operands[args.size()]->words}, cursor_.width, cursor_.block_row, rows);
  }

  Ids args;

 private:
  struct Octave {
    std::shared_ptr<LatticeRows> rows;
    std::array<TableRef, 4> weight_tables;
    size_t first_operand;
  };

  const KernelSet& kernels_;
  const Cursor& cursor_;
  std::vector<Octave> octaves_;
  std::vector<BlendOctave> blends_;
};

// A height and its slopes share their points, and the slope along y shares the height's rows too.
class SumBuilder {
 public:
  SumBuilder(Machine& machine, const Plan& plan, const Cursor& cursor)
      : machine_(machine), plan_(plan), graph_(*plan.body->graph), cursor_(cursor), uses_(graph_.size()) {
    for (const Step& step : plan.body->steps) {
      for (const Id arg : graph_[step.id].args) ++uses_[arg];
    }
    for (const Id output : plan.body->outputs) ++uses_[output];
  }

  std::map<Id, Override> build() {
    std::map<Id, Ids> chains;
    for (const auto& [call, step] : plan_.cell_steps) {
      if (step.kind != CellStep::Kind::Lattice) continue;
      const Id addend = argument_in(plan_, call, slot::kAddend);
      Ids calls;
      if (graph_[addend].op == Op::Result && uses_[addend] == 1) {
        if (auto earlier = chains.extract(graph_[addend].args[0])) calls = std::move(earlier.mapped());
      }
      calls.push_back(call);
      chains[call] = std::move(calls);
    }
    std::map<Id, Override> overrides;
    for (const auto& [last, calls] : chains) {
      const auto sum =
          std::make_shared<LatticeSum>(machine_.kernels(), cursor_, argument_in(plan_, calls[0], slot::kAddend));
      for (const Id call : calls) sum->add(rows_of(call), weights_of(call, slot::kRowWeights));
      overrides[last] = override_with(sum);
    }
    return overrides;
  }

 private:
  using Key = std::pair<const Routine*, Ids>;

  std::array<TableRef, 4> weights_of(Id call, uint32_t first_slot) const {
    std::array<TableRef, 4> tables;
    for (uint32_t k = 0; k < 4; ++k) tables[k] = table_in(plan_, call, first_slot + k);
    return tables;
  }

  std::shared_ptr<LatticeRows> rows_of(Id call) {
    const CellStep& step = plan_.cell_steps.at(call);
    Key key{step.points.get(), {}};
    for (const size_t axis : {step.axes.lane, step.axes.row})
      key.second.push_back(argument_in(plan_, call, slot::kCell + static_cast<uint32_t>(axis)));
    for (const Id input : step.points->inputs)
      key.second.push_back(argument_in(plan_, call, (*step.points->graph)[input].slot()));
    std::shared_ptr<LatticePoints>& points = points_[key];
    if (!points) points = std::make_shared<LatticePoints>(machine_, plan_, call);
    for (uint32_t k = 0; k < 4; ++k) key.second.push_back(argument_in(plan_, call, slot::kLaneWeights + k));
    std::shared_ptr<LatticeRows>& rows = rows_[key];
    if (!rows) rows = std::make_shared<LatticeRows>(machine_.kernels(), points, weights_of(call, slot::kLaneWeights));
    return rows;
  }

  Machine& machine_;
  const Plan& plan_;
  const Graph& graph_;
  const Cursor& cursor_;
  std::vector<uint32_t> uses_;
  std::map<Key, std::shared_ptr<LatticePoints>> points_;
  std::map<Key, std::shared_ptr<LatticeRows>> rows_;
};

}  // namespace

std::map<Id, Override> lattice_overrides(Machine& machine, const Plan& plan, const Cursor& cursor) {
  return SumBuilder(machine, plan, cursor).build();
}

}  // namespace nb
