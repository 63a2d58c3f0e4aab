// Counts the samples of every pass that takes time.
#pragma once

#include <mutex>

#include "engine/sweep.h"

namespace nb {

// Told how much is done, from 0 to 1, by one thread at a time.
using ProgressCallback = std::function<void(double)>;

class Progress : public BandReader {
 public:
  Progress(const PassGraph& passes, ProgressCallback report);

  void deliver(const RenderedBand& rendered) override;
  void expect_filtered(double samples) { filtered_count_ = samples; }
  // From any thread.
  void add_filtered(size_t samples);

 private:
  void report() const;

  ProgressCallback report_;
  double row_count_ = 0;
  double swept_count_ = 0;  // of samples, in those rows
  double filtered_count_ = 0;

  std::mutex mutex_;  // guards these, and the callback
  double rows_done_ = 0;
  double filtered_done_ = 0;
};

}  // namespace nb
