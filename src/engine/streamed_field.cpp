#include "engine/streamed_field.h"

#include <algorithm>

#include "base/assert.h"

namespace nb {

StreamedField::Axis::Axis(size_t length, const Margins& margins) : uses(length) {
  for (size_t reader = 0; reader < margins.size(); ++reader) {
    widths.push_back(margins[reader].size());
    for (size_t place = 0; place < widths.back(); ++place) uses.at(margins[reader][place]).push_back({reader, place});
  }
}

StreamedField::StreamedField(const Size3& size, const Margins& rows, const Margins& slices)
    : rows_(size[1], rows), slices_(size[2], slices) {}

std::vector<ReadyRow> StreamedField::add(const FieldRows& rows) {
  std::vector<ReadyRow> ready;
  const std::lock_guard lock(mutex_);
  for (const std::shared_ptr<const FieldRow>& row : rows) {
    for (const Use& z : slices_.uses.at(row->number / rows_.uses.size())) {
      for (const Use& y : rows_.uses[row->number % rows_.uses.size()]) {
        const size_t number = z.reader * rows_.widths.size() + y.reader;
        WaitingRow& waiting = waiting_[number];
        waiting.inputs.resize(slices_.widths[z.reader] * rows_.widths[y.reader]);
        std::shared_ptr<const FieldRow>& input = waiting.inputs[z.place * rows_.widths[y.reader] + y.place];
        NB_ASSERT(input == nullptr);
        input = row;

        if (++waiting.arrived < waiting.inputs.size()) continue;
        ready.push_back({number, std::move(waiting.inputs)});
        waiting_.erase(number);
      }
    }
  }
  std::ranges::sort(ready, {}, &ReadyRow::number);
  return ready;
}

}  // namespace nb
