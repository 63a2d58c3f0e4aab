#include "cpu/scatter_runner.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "cpu/item_lists.h"

namespace nb {
namespace {

// So many go through their rounds together, which keeps a visit's buffers near the first cache.
constexpr size_t kQuadsAtOnce = 24;
constexpr size_t kQuadsPerUnit = kUnit / kQuadSamples;

class ScatterRunner {
 public:
  ScatterRunner(Machine& machine, const ScatterStep& step)
      : machine_(machine),
        step_(step),
        call_slots_(input_slots(*step.whole)),
        visit_slots_(input_slots(*step.visit)),
        operands_(step.item_slot),
        lists_(machine, step),
        visit_(machine, *step.visit),
        inputs_(step.item_slot + step.items->outputs.size()) {
    const auto buffer = [&] { return machine.allocate(kQuadsAtOnce * kQuadSamples); };
    const Scattering& scattering = step.scattering;
    offsets_.dims = scattering.dims;
    offsets_.radius_squared = static_cast<float>(scattering.radius * scattering.radius);
    for (size_t axis = 0; axis < scattering.dims; ++axis) {
      offsets_.cells[axis] = buffer();
      offsets_.fractions[axis] = buffer();
      offsets_.offsets[axis] = inputs_[scatter_slot::kOffset + axis] = buffer();
    }
    offsets_.is_in_reach = inputs_[scatter_slot::kIsInReach] = buffer();

    for (const uint32_t slot : visit_slots_) {
      if (slot >= scatter_slot::kState) inputs_[slot] = buffer();
    }
    for (size_t k = 0; k < step.whole->outputs.size(); ++k) {
      next_state_.push_back(buffer());
      results_.push_back(machine.allocate(kBlock));
    }
  }

  void run(const Operand* const* operands, size_t samples) {
    for (size_t k = 0; k < call_slots_.size(); ++k) operands_[call_slots_[k]] = operands[k];
    const Quads quads(samples, machine_.row_width);
    const size_t outer_width = std::exchange(machine_.row_width, kQuadSide);
    if (lists_.make(operands_, samples, quads)) {
      visit_lists(quads);
      // An output may share its buffer with an input, so none is written before the end.
      for (size_t k = 0; k < results_.size(); ++k)
        copy_block({results_[k]}, samples, operands[call_slots_.size() + k]->words);
    } else {
      if (!each_sample_alone_) each_sample_alone_ = machine_.plain_action_for(step_.whole);
      each_sample_alone_(operands, samples);
    }
    machine_.row_width = outer_width;
  }

 private:
  using Group = std::span<const uint32_t>;  // numbers of quads, the longest list first

  uint32_t*& state(size_t k) { return inputs_[scatter_slot::kState + k]; }

  void visit_lists(const Quads& quads) {
    offsets_.centres = lists_.centres();
    sort_quads(quads.count());
    for (size_t first = 0; first < quads.count(); first += kQuadsAtOnce) {
      const Group group = std::span(order_).subspan(first, std::min(kQuadsAtOnce, quads.count() - first));
      gather_inputs(quads, group);
      arrange_by_rounds(group);
      run_rounds(quads, group);
    }
  }

  // By counting, since the lengths are few.
  void sort_quads(size_t count) {
    size_t longest = 0;
    for (size_t quad = 0; quad < count; ++quad) longest = std::max(longest, lists_.near(quad).size());
    places_.assign(longest + 2, 0);
    for (size_t quad = 0; quad < count; ++quad) ++places_[longest - lists_.near(quad).size() + 1];
    std::partial_sum(places_.begin(), places_.end(), places_.begin());
    for (uint32_t quad = 0; quad < count; ++quad) order_[places_[longest - lists_.near(quad).size()]++] = quad;
  }

  void gather_inputs(const Quads& quads, Group group) {
    const auto gather = [quads, group](const Operand block, uint32_t* to) {
      for (size_t i = 0; i < group.size(); ++i) quads.read(block, group[i], to + i * kQuadSamples);
    };
    for (size_t axis = 0; axis < offsets_.dims; ++axis) {
      gather(lists_.cells(axis), offsets_.cells[axis]);
      gather(*operands_[scatter_slot::kFraction + axis], offsets_.fractions[axis]);
    }

    for (size_t k = 0; k < visit_slots_.size(); ++k) {
      const uint32_t slot = visit_slots_[k];
      visit_.input(k) = {inputs_[slot]};
      if (slot < scatter_slot::kState || slot >= step_.item_slot) continue;
      if (operands_[slot]->mask == kRepeatUnit && !is_state(slot)) {
        visit_.input(k) = *operands_[slot];
      } else {
        gather(*operands_[slot], inputs_[slot]);
      }
    }
  }

  bool is_state(uint32_t slot) const {
    return slot >= scatter_slot::kState && slot < scatter_slot::kState + results_.size();
  }

  // Kernels take whole units, so a quad that is done may have to come along, with an item that reaches nothing.
  void arrange_by_rounds(Group group) {
    round_items_.assign(lists_.near(group[0]).size() * kQuadsAtOnce, lists_.far_item());
    for (size_t i = 0; i < group.size(); ++i) {
      const std::span<const uint32_t> items = lists_.near(group[i]);
      for (size_t round = 0; round < items.size(); ++round) round_items_[round * kQuadsAtOnce + i] = items[round];
    }
  }

  void run_rounds(const Quads& quads, Group group) {
    size_t busy = group.size();
    for (size_t round = 0;; ++round) {
      for (; busy > 0 && lists_.near(group[busy - 1]).size() <= round; --busy) {
        for (size_t k = 0; k < results_.size(); ++k)
          quads.write(state(k) + (busy - 1) * kQuadSamples, group[busy - 1], results_[k]);
      }
      if (busy == 0) return;
      visit(std::span(round_items_)
                .subspan(round * kQuadsAtOnce, (busy + kQuadsPerUnit - 1) / kQuadsPerUnit * kQuadsPerUnit));
    }
  }

  void visit(std::span<const uint32_t> items) {
    // What each quad's item gives its samples. Among large items it is often the same for all, and one unit will do.
    const KernelSet& kernels = machine_.kernels();
    kernels.item_offsets(offsets_, items);
    const bool is_one_item = std::equal(items.begin() + 1, items.end(), items.begin());
    for (size_t k = 0; k < visit_slots_.size(); ++k) {
      const uint32_t slot = visit_slots_[k];
      if (is_state(slot)) visit_.input(k).words = inputs_[slot];
      if (slot < step_.item_slot) continue;
      kernels.spread_items(lists_.own_values(slot - step_.item_slot), is_one_item ? items.first(kQuadsPerUnit) : items,
                           inputs_[slot]);
      visit_.input(k).mask = is_one_item ? kRepeatUnit : SIZE_MAX;
    }

    // Each variable has two buffers, which take turns.
    for (size_t k = 0; k < next_state_.size(); ++k) {
      if (visit_.redirect_output(k, next_state_[k])) std::swap(state(k), next_state_[k]);
    }
    visit_.run(items.size() * kQuadSamples);
  }

  Machine& machine_;
  const ScatterStep& step_;
  std::vector<uint32_t> call_slots_;
  std::vector<uint32_t> visit_slots_;
  OperandsBySlot operands_;
  ItemLists lists_;
  Program visit_;
  Action each_sample_alone_;  // made when first needed

  std::array<uint32_t, kMostQuads> order_{};
  std::vector<size_t> places_;         // in order_, for each length of list
  std::vector<uint32_t> round_items_;  // of a group: for each round, each quad's item

  // Buffers of quads.
  OffsetArgs offsets_{};
  std::vector<uint32_t*> inputs_;  // by the visit's slots
  std::vector<uint32_t*> next_state_;

  std::vector<uint32_t*> results_;  // a block for each variable
};

}  // namespace

// The runner is made when first needed, since a scatter that only fills a table never runs here.
Action scatter_action(Machine& machine, const ScatterStep& step) {
  return [&machine, &step, runner = std::make_shared<std::optional<ScatterRunner>>()](const Operand* const* operands,
                                                                                      size_t samples) {
    (*runner ? **runner : runner->emplace(machine, step)).run(operands, samples);
  };
}

}  // namespace nb
