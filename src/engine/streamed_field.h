// A field whose rows come in any order, and are kept only until their reader has used them.
#pragma once

#include <memory>
#include <mutex>
#include <unordered_map>

#include "image/samples.h"

namespace nb {

struct FieldRow {
  size_t number = 0;                   // counted through the slices
  std::vector<const float*> planes{};  // one for each channel
  std::shared_ptr<const void> memory{};
};
using FieldRows = std::vector<std::shared_ptr<const FieldRow>>;

// A reader's margin along one axis: for each of its rows, or slices, those of the field that it reads.
using Margins = std::vector<std::vector<size_t>>;

// A row that the reader can now make.
struct ReadyRow {
  size_t number = 0;
  FieldRows inputs{};  // in the order of the margins, by slice and then by row
};

class StreamedField {
 public:
  StreamedField(const Size3& size, const Margins& rows, const Margins& slices);

  // From any thread, and once for each row. The result is in order, and it alone keeps its inputs in memory.
  std::vector<ReadyRow> add(const FieldRows& rows);

 private:
  // A row or slice of the reader's, and a place in its margin.
  struct Use {
    size_t reader;
    size_t place;
  };
  struct Axis {
    Axis(size_t length, const Margins& margins);
    std::vector<std::vector<Use>> uses;  // by the field's row or slice
    std::vector<size_t> widths;          // of each margin
  };
  struct WaitingRow {
    FieldRows inputs;
    size_t arrived = 0;
  };

  Axis rows_;
  Axis slices_;
  std::mutex mutex_;
  std::unordered_map<size_t, WaitingRow> waiting_;  // by the reader's row
};

}  // namespace nb
