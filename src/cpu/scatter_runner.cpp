#include "cpu/scatter_runner.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "cpu/item_lists.h"

namespace nb {
namespace {

// So many go through their rounds together, which keeps a visit's buffers near the first cache.
constexpr size_t kQuadsAtOnce = 32;
constexpr size_t kQuadsPerUnit = kUnit / kQuadSamples;

class ScatterRunner {
 public:
  ScatterRunner(Machine& machine, const ScatterStep& step)
      : machine_(machine),
        step_(step),
        call_slots_(input_slots(*step.whole)),
        visit_slots_(input_slots(*step.visit)),
        operands_(step.centre_slot),
        lists_(machine, step),
        visit_(machine, *step.visit) {
    const auto buffer = [&] { return machine.allocate(kQuadsAtOnce * kQuadSamples); };
    for (size_t k = 0; k < step.whole->outputs.size(); ++k) {
      state_.push_back(buffer());
      results_.push_back(machine.allocate(kBlock));
    }
    for (size_t k = 0; k < visit_slots_.size(); ++k)
      buffers_.push_back(is_state(visit_slots_[k]) ? state_[visit_slots_[k] - scatter_slot::kState] : buffer());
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

  bool is_state(uint32_t slot) const {
    return slot >= scatter_slot::kState && slot < scatter_slot::kState + state_.size();
  }

  void visit_lists(const Quads& quads) {
    sort_quads(quads.count());
    for (size_t first = 0; first < quads.count(); first += kQuadsAtOnce) {
      const Group group = std::span(order_).subspan(first, std::min(kQuadsAtOnce, quads.count() - first));
      gather_inputs(quads, group);
      run_rounds(group);
      for (size_t k = 0; k < state_.size(); ++k) {
        for (size_t i = 0; i < group.size(); ++i) quads.write(state_[k] + i * kQuadSamples, group[i], results_[k]);
      }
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
    const auto gather = [&](const Operand& block, uint32_t* to) {
      for (size_t i = 0; i < group.size(); ++i) quads.read(block, group[i], to + i * kQuadSamples);
    };
    for (size_t k = 0; k < state_.size(); ++k) gather(*operands_[scatter_slot::kState + k], state_[k]);

    for (size_t k = 0; k < visit_slots_.size(); ++k) {
      const uint32_t slot = visit_slots_[k];
      visit_.input(k) = {buffers_[k]};
      if (is_state(slot) || slot >= step_.centre_slot) continue;
      const Operand& block =
          slot < scatter_slot::kFraction ? lists_.cells(slot - scatter_slot::kCell) : *operands_[slot];
      if (block.mask == kRepeatUnit) {
        visit_.input(k) = block;
      } else {
        gather(block, buffers_[k]);
      }
    }
  }

  void run_rounds(Group group) {
    size_t busy = group.size();
    for (size_t round = 0;; ++round) {
      while (busy > 0 && lists_.near(group[busy - 1]).size() <= round) --busy;
      if (busy == 0) return;

      // Kernels take whole units, so a quad that is done may have to come along.
      const size_t running = (busy + kQuadsPerUnit - 1) / kQuadsPerUnit * kQuadsPerUnit;
      std::array<uint32_t, kQuadsAtOnce> items{};
      for (size_t i = 0; i < running; ++i) items[i] = i < busy ? lists_.near(group[i])[round] : lists_.far_item();
      spread_item_values(std::span(items).first(running));

      visit_.run(running * kQuadSamples);
      for (size_t k = 0; k < state_.size(); ++k) copy_block(*visit_.outputs()[k], running * kQuadSamples, state_[k]);
    }
  }

  void spread_item_values(std::span<const uint32_t> items) {
    std::array<uint32_t, kQuadsAtOnce> values{};
    for (size_t k = 0; k < visit_slots_.size(); ++k) {
      if (visit_slots_[k] < step_.centre_slot) continue;
      const uint32_t* const column = lists_.column(visit_slots_[k] - step_.centre_slot);
      for (size_t i = 0; i < items.size(); ++i) values[i] = column[items[i]];
      machine_.kernels().fill_rows(values.data(), items.size(), kQuadSamples, buffers_[k]);
    }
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
  std::vector<size_t> places_;      // in order_, for each length of list
  std::vector<uint32_t*> buffers_;  // of quads, for each input of the visit
  std::vector<uint32_t*> state_;    // of quads, for each variable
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
