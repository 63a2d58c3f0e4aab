#include "engine/progress.h"

namespace nb {

Progress::Progress(const PassGraph& passes, ProgressCallback report) : report_(std::move(report)) {
  const auto count = [&](const SamplingSpec& sampling) {
    row_count_ += sampling.row_count();
    swept_count_ += sampling.subsample_count();
  };
  count(passes.samples.sampling);
  for (const Reduction& reduction : passes.reductions) {
    if (!reduction.is_coarse) count(reduction.pass.sampling);
  }
}

void Progress::deliver(const RenderedBand& rendered) {
  const std::lock_guard lock(mutex_);
  rows_done_ += static_cast<double>(rendered.band.rows);
  report();
}

void Progress::add_filtered(size_t samples) {
  const std::lock_guard lock(mutex_);
  filtered_done_ += static_cast<double>(samples);
  report();
}

// Filters may make fewer samples than expected, or some twice. They are never behind the rows that read them.
void Progress::report() const {
  const double swept = rows_done_ / row_count_;
  const double filtered = std::clamp(filtered_done_, swept * filtered_count_, std::max(swept, 1.0) * filtered_count_);
  if (report_) report_((swept * swept_count_ + filtered) / (swept_count_ + filtered_count_));
}

}  // namespace nb
