#include "plan/axis_tables.h"

#include <atomic>

#include "base/limits.h"
#include "graph/leaves.h"

namespace nb {

AxisTables::AxisTables(const Plan& plan, const Window& window, const Moment& moment, int threads) : window_(window) {
  static std::atomic<uint64_t> made = 0;
  serial_ = ++made;
  constexpr size_t kPiece = 256;
  std::vector<Size3> pieces;
  for (size_t axis = 0; axis < 3; ++axis) {
    const size_t words = plan.axes[axis]->outputs.size() * window.subsamples[axis] * stride(axis);
    if (words > limits::kAxisTableWords) fail_limit({}, "the words in the tables of one axis", limits::kAxisTableWords);
    memory_[axis].resize(words + kLineWords);
    const size_t past_line = reinterpret_cast<uintptr_t>(memory_[axis].data()) / sizeof(uint32_t) % kLineWords;
    words_[axis] = std::span(memory_[axis]).subspan(kLineWords - past_line, words);
    for (size_t subsample = 0; words > 0 && subsample < window.subsamples[axis]; ++subsample) {
      for (size_t first = 0; first < window.size[axis]; first += kPiece) pieces.push_back({axis, subsample, first});
    }
  }
#pragma omp parallel for schedule(dynamic) num_threads(threads) if (pieces.size() > 4)
  for (const Size3& piece : pieces)
    fill(plan, moment, piece[0], piece[1], piece[2], std::min(kPiece, window.size[piece[0]] - piece[2]));
}

void AxisTables::fill(const Plan& plan, const Moment& moment, size_t axis, size_t subsample, size_t first,
                      size_t count) {
  const Routine& routine = *plan.axes[axis];
  const Graph& graph = *routine.graph;
  const double offset = (static_cast<double>(subsample) + 0.5) / static_cast<double>(window_.subsamples[axis]) - 0.5;
  std::vector<Column> inputs;
  for (const Id input : routine.inputs) {
    const uint32_t leaf_slot = graph[input].slot();
    if (leaf_slot >= slot_of(Leaf::Measured)) {
      inputs.emplace_back(count, moment.measured.at(leaf_slot - slot_of(Leaf::Measured)));
      continue;
    }
    Column& column =
        inputs.emplace_back(count, leaf_slot == slot_of(Leaf::Time) ? moment.time : static_cast<double>(moment.face));
    for (size_t i = 0; leaf_slot >= slot_of(Leaf::Pixel) && i < count; ++i) {
      const size_t position = axis == 1 && window_.flip_y ? window_.size[1] - 1 - (first + i) : first + i;
      column[i] =
          static_cast<double>(window_.start[axis] + position) + (leaf_slot >= slot_of(Leaf::Sample) ? offset : 0);
    }
  }
  const std::vector<Column> columns = evaluate(routine, inputs, count, plan.pool, values_of(plan.fields));
  for (size_t table = 0; table < columns.size(); ++table) {
    uint32_t* const out = &words_[axis][(table * window_.subsamples[axis] + subsample) * stride(axis)];
    const Type type = graph[routine.outputs[table]].type;
    for (size_t i = 0; i < count; ++i) out[first + i] = lane_bits(columns[table][i], type);
    if (first + count == window_.size[axis]) std::fill(out + first + count, out + stride(axis), out[first + count - 1]);
  }
}

}  // namespace nb
