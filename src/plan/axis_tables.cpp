#include "plan/axis_tables.h"

#include <atomic>

#include "base/limits.h"
#include "graph/leaves.h"

namespace nb {

namespace {

// Entries that one thread works out at a time.
constexpr size_t kEntriesPerTask = 256;

// A leaf's values for `count` entries of a table along the axis.
Column leaf_column(uint32_t leaf_slot, const Window& window, const Moment& moment, size_t axis, size_t subsample,
                   size_t first, size_t count) {
  // The same all over a frame. `evaluate` broadcasts them.
  if (leaf_slot >= slot_of(Leaf::Measured)) return {moment.measured.at(leaf_slot - slot_of(Leaf::Measured))};
  if (leaf_slot == slot_of(Leaf::Time)) return {moment.time};
  if (leaf_slot == slot_of(Leaf::Face)) return {static_cast<double>(moment.face)};

  // The sample's number, with or without its offset within the pixel.
  const bool is_subsample = leaf_slot == slot_of(Leaf::Sample, axis);
  const double offset = (static_cast<double>(subsample) + 0.5) / static_cast<double>(window.subsamples[axis]) - 0.5;
  Column column(count);
  for (size_t i = 0; i < count; ++i) {
    const size_t position = axis == 1 && window.flip_y ? window.size[1] - 1 - (first + i) : first + i;
    column[i] = static_cast<double>(window.number_of(axis, position)) + (is_subsample ? offset : 0);
  }
  return column;
}

bool is_supplied(uint32_t leaf_slot, size_t axis) {
  return leaf_slot >= slot_of(Leaf::Measured) || leaf_slot == slot_of(Leaf::Time) || leaf_slot == slot_of(Leaf::Face) ||
         leaf_slot == slot_of(Leaf::Pixel, axis) || leaf_slot == slot_of(Leaf::Sample, axis);
}

}  // namespace

AxisTables::AxisTables(const Plan& plan, const Window& window, const Moment& moment, int threads)
    : window_(window), filters_(moment.filters) {
  static std::atomic<uint64_t> made = 0;
  serial_ = ++made;

  // Make room, and cut the work into tasks.
  struct Task {
    size_t axis;
    size_t subsample;
    size_t first;
  };
  std::vector<Task> tasks;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Routine& routine = *plan.axes[axis];
    for (const Id input : routine.inputs) NB_ASSERT(is_supplied((*routine.graph)[input].slot(), axis));
    allocate(axis, routine.outputs.size() * window.subsamples[axis] * stride(axis));
    for (size_t subsample = 0; !routine.outputs.empty() && subsample < window.subsamples[axis]; ++subsample) {
      for (size_t first = 0; first < window.size[axis]; first += kEntriesPerTask)
        tasks.push_back({axis, subsample, first});
    }
  }

#pragma omp parallel for schedule(dynamic) num_threads(threads) if (tasks.size() > 4)
  for (const Task& task : tasks)
    fill(plan, moment, task.axis, task.subsample, task.first,
         std::min(kEntriesPerTask, window.size[task.axis] - task.first));
}

void AxisTables::allocate(size_t axis, size_t words) {
  if (words > limits::kAxisTableWords) fail_limit({}, "the words in the tables of one axis", limits::kAxisTableWords);
  memory_[axis].resize(words + kLineWords);
  const size_t past_line = reinterpret_cast<uintptr_t>(memory_[axis].data()) / sizeof(uint32_t) % kLineWords;
  words_[axis] = std::span(memory_[axis]).subspan(kLineWords - past_line, words);
}

void AxisTables::fill(const Plan& plan, const Moment& moment, size_t axis, size_t subsample, size_t first,
                      size_t count) {
  // Evaluate in double.
  const Routine& routine = *plan.axes[axis];
  const Graph& graph = *routine.graph;
  std::vector<Column> inputs;
  for (const Id input : routine.inputs)
    inputs.push_back(leaf_column(graph[input].slot(), window_, moment, axis, subsample, first, count));
  const std::vector<Column> columns = evaluate(routine, inputs, count, plan.pool, values_of(plan.fields));

  // Round to words. The last task of a table also pads it.
  for (size_t table = 0; table < columns.size(); ++table) {
    uint32_t* const out = &words_[axis][(table * window_.subsamples[axis] + subsample) * stride(axis)];
    const Type type = graph[routine.outputs[table]].type;
    for (size_t i = 0; i < count; ++i) out[first + i] = lane_bits(columns[table][i], type);
    if (first + count == window_.size[axis]) std::fill(out + first + count, out + stride(axis), out[first + count - 1]);
  }
}

}  // namespace nb
