#include "cpu/cpu_backend.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "cpu/cell_steps.h"

namespace nb {
namespace {

constexpr size_t kCachedWords = 6144;

class CpuWorker : public Worker {
 public:
  CpuWorker(const Plan& plan, const std::vector<Encoding>& encodings, const Routine& encoder, const KernelSet& kernels)
      : plan_(plan),
        encodings_(encodings),
        encoder_routine_(encoder),
        machine_(kernels, plan.pool.data(), values_of(plan.fields)),
        encoder_(machine_, encoder),
        add_(machine_.compiled("op_add")),
        divide_(machine_.compiled("op_div")) {
    for (const Encoding& encoding : encodings) bounds_.push_back(encoding.bounds());
  }

  void render(const AxisTables& tables, Band band, std::span<BandOutput> outputs) override {
    const Window& window = tables.window();
    if (body_ == nullptr || tables.serial() != tables_serial_) choose_body(tables);
    cursor_.tables = &tables;
    cursor_.tile_rows = band.rows;
    for (size_t x = 0; x < window.size[0]; x += kTileWidth) {
      cursor_.tile = {x, band.y, band.z};
      cursor_.width = std::clamp(std::bit_ceil(window.size[0] - x), kUnit, kTileWidth);
      if (count_of(window.subsamples) > 1) {
        render_averaged(outputs);
        continue;
      }
      enter({});
      for_each_block([&](size_t count) {
        body_->run(count);
        finish(body_->outputs(), count, outputs);
      });
    }
  }

 private:
  TableRef table_of(size_t input) const { return plan_.tables[(*plan_.body->graph)[plan_.body->inputs[input]].slot()]; }

  // Both bodies give the same bits. Each is built when a frame first needs it.
  void choose_body(const AxisTables& tables) {
    const bool on_grid = suits_grid_kernels(plan_, tables);
    std::optional<Program>& body = on_grid ? grid_body_ : general_body_;
    if (!body) {
      body.emplace(machine_, *plan_.body, overrides(on_grid));
      for (size_t k = 0; k < plan_.body->inputs.size(); ++k) {
        if (table_of(k).axis == 2) body->input(k) = {machine_.allocate(kUnit), 0};
      }
    }
    body_ = &*body;
    tables_serial_ = tables.serial();
  }

  std::map<Id, Override> overrides(bool on_grid) {
    std::map<Id, Override> special;
    if (on_grid) special = lattice_overrides(machine_, plan_, cursor_);
    for (const auto& [call, step] : plan_.cell_steps) {
      if (on_grid && step.kind == CellStep::Kind::Worley)
        special[call] = worley_override(machine_, plan_, call, cursor_);
      if (step.kind != CellStep::Kind::Scattered) continue;
      if (const auto scattered = scattered_override(machine_, plan_, call)) special[call] = *scattered;
    }
    for (size_t k = 0; k < plan_.body->inputs.size(); ++k) {
      if (table_of(k).axis != 1) continue;
      special[plan_.body->inputs[k]].action = [this, table = table_of(k)](const Operand* const* operands,
                                                                          size_t count) {
        machine_.kernels().fill_rows(cursor_.entries(table) + cursor_.block_row, count / cursor_.width, cursor_.width,
                                     operands[0]->words);
      };
    }
    return special;
  }

  void enter(const Size3& subsample) {
    cursor_.subsample = subsample;
    ++cursor_.visit;
    for (size_t k = 0; k < plan_.body->inputs.size(); ++k) {
      const TableRef table = table_of(k);
      // Kernels never write to their inputs.
      if (table.axis == 0) body_->input(k) = {const_cast<uint32_t*>(cursor_.entries(table)), cursor_.width - 1};
      if (table.axis == 2) std::fill_n(body_->input(k).words, kUnit, *cursor_.entries(table));
    }
  }

  template <class Visit>
  void for_each_block(Visit visit) {
    // Larger blocks spread the cost of each call over more samples, for as long as they fit the first cache.
    const size_t samples =
        std::clamp(std::bit_floor(kCachedWords / std::max<size_t>(body_->buffer_count(), 1)), kBlock / 4, kBlock);
    const size_t rows = std::min(samples / cursor_.width, kUnit);
    for (cursor_.block_row = 0; cursor_.block_row < cursor_.tile_rows; cursor_.block_row += rows) {
      visit(std::min(rows, cursor_.tile_rows - cursor_.block_row) * cursor_.width);
    }
  }

  void render_averaged(std::span<BandOutput> outputs) {
    const Size3 counts = cursor_.tables->window().subsamples;
    const size_t channels = body_->outputs().size();
    const size_t tile_words = cursor_.tile_rows * cursor_.width;
    sums_.assign(channels * tile_words, 0);
    std::vector<Operand> sums(channels);
    const auto update = [&](Kernel kernel, size_t channel, const Operand* other, size_t count) {
      sums[channel] = {&sums_[channel * tile_words + cursor_.block_row * cursor_.width]};
      const std::array<const Operand*, 3> operands = {&sums[channel], other, &sums[channel]};
      kernel(operands.data(), count, nullptr);
      return &sums[channel];
    };
    for (size_t k = 0; k < count_of(counts); ++k) {
      enter({k % counts[0], k / counts[0] % counts[1], k / counts[0] / counts[1]});
      for_each_block([&](size_t count) {
        body_->run(count);
        for (size_t channel = 0; channel < channels; ++channel) update(add_, channel, body_->outputs()[channel], count);
      });
    }
    std::array<uint32_t, kUnit> total{};
    total.fill(std::bit_cast<uint32_t>(static_cast<float>(count_of(counts))));
    const Operand divisor{total.data(), 0};
    std::vector<const Operand*> means(channels);
    for_each_block([&](size_t count) {
      // Sums of weights divide before they are divided themselves.
      for (const auto& [channel, weight] : plan_.divisors) {
        const Operand weights{&sums_[weight * tile_words + cursor_.block_row * cursor_.width]};
        means[channel] = update(divide_, channel, &weights, count);
      }
      for (size_t channel = 0; channel < channels; ++channel) {
        if (!plan_.divisors.contains(channel)) means[channel] = update(divide_, channel, &divisor, count);
      }
      finish(means, count, outputs);
    });
  }

  void finish(const std::vector<const Operand*>& channels, size_t count, std::span<BandOutput> outputs) {
    const KernelSet& kernels = machine_.kernels();
    for (size_t k = 0; k < encoder_routine_.inputs.size(); ++k)
      encoder_.input(k) = *channels[(*encoder_routine_.graph)[encoder_routine_.inputs[k]].slot()];
    encoder_.run(count);
    const size_t image_width = cursor_.tables->window().size[0];
    const size_t columns = std::min(cursor_.width, image_width - cursor_.tile[0]);
    const Operand* const* words = encoder_.outputs().data();
    for (size_t e = 0; e < encodings_.size(); ++e) {
      const Encoding& encoding = encodings_[e];
      const bool sound = std::ranges::all_of(encoding.channels, [&](size_t c) {
        return kernels.within(*channels[c], count, bounds_[e][0], bounds_[e][1]);
      });
      size_t sample = cursor_.block_row * image_width + cursor_.tile[0];
      kernels.pack(words, encoding.channels.size(), bytes_of(encoding.dtype),
                   {cursor_.width, count / cursor_.width, columns, outputs[e].bytes + sample * encoding.sample_bytes(),
                    image_width * encoding.sample_bytes()});
      for (size_t first = 0; !sound && first < count; first += cursor_.width, sample += image_width)
        count_faults(e, channels, {first, columns, sample}, outputs[e]);
      words += encoding.channels.size();
    }
  }

  struct Stretch {
    size_t first;  // in the block
    size_t count;
    size_t sample;  // in the band
  };

  void count_faults(size_t e, const std::vector<const Operand*>& channels, Stretch stretch, BandOutput& output) const {
    const auto [low, high] = bounds_[e];
    std::array<uint32_t, kTileWidth> outside{};
    for (const size_t channel : encodings_[e].channels) {
      std::array<uint32_t, kTileWidth> words{};
      copy_block({channels[channel]->words + (stretch.first & channels[channel]->mask), channels[channel]->mask},
                 stretch.count, words.data());
      const auto values = std::bit_cast<std::array<float, kTileWidth>>(words);
      uint32_t broken = 0;
      for (size_t i = 0; i < kTileWidth; ++i) {
        outside[i] |= static_cast<uint32_t>(values[i] < low) | static_cast<uint32_t>(values[i] > high);
        broken |= static_cast<uint32_t>((words[i] & 0x7F800000U) == 0x7F800000U);
      }
      for (size_t i = 0; broken != 0 && i < stretch.count; ++i) {
        if (!std::isfinite(values[i])) output.first_not_finite = std::min(output.first_not_finite, stretch.sample + i);
      }
    }
    output.clipped += std::accumulate(outside.data(), outside.data() + stretch.count, 0U);
  }

  const Plan& plan_;
  const std::vector<Encoding>& encodings_;
  const Routine& encoder_routine_;
  Cursor cursor_;
  Machine machine_;
  std::optional<Program> grid_body_;
  std::optional<Program> general_body_;
  Program* body_ = nullptr;  // whichever suits the tables with this serial
  uint64_t tables_serial_ = 0;
  Program encoder_;
  Kernel add_;
  Kernel divide_;
  std::vector<std::array<float, 2>> bounds_;
  std::vector<uint32_t> sums_;
};

class CpuBackend : public Backend {
 public:
  CpuBackend(const Plan& plan, const std::vector<Encoding>& encodings, const KernelSet& kernels)
      : plan_(plan), encodings_(encodings), encoder_(encoder_routine(encodings)), kernels_(kernels) {}
  std::string name() const override { return std::string("cpu (") + kernels_.name + ")"; }
  std::unique_ptr<Worker> make_worker() override {
    return std::make_unique<CpuWorker>(plan_, encodings_, *encoder_, kernels_);
  }

 private:
  const Plan& plan_;
  std::vector<Encoding> encodings_;
  RoutinePtr encoder_;
  const KernelSet& kernels_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend(const Plan& plan, const std::vector<Encoding>& encodings,
                                          const KernelSet& kernels) {
  return std::make_unique<CpuBackend>(plan, encodings, kernels);
}

bool has_fused_kernel(const KernelSet& kernels, const Routine& routine) {
  const auto is_it = [&](const auto& entry) { return routine.name == entry.name; };
  return std::ranges::any_of(kernels.routines, is_it) || std::ranges::any_of(kernels.samplers, is_it);
}

}  // namespace nb
