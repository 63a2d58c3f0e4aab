#include "engine/run.h"

namespace nb {

Run::Progress::Progress(const PassGraph& passes, ProgressCallback report)
    : report_(std::move(report)), row_count_(passes.samples.sampling.row_count()) {
  for (const Reduction& reduction : passes.reductions) {
    if (!reduction.is_coarse) row_count_ += reduction.pass.sampling.row_count();
  }
}

void Run::Progress::deliver(const RenderedBand& rendered) {
  rows_done_ += static_cast<double>(rendered.band.rows);
  if (report_) report_(rows_done_ / row_count_);
}

Run::Run(const PassGraph& passes, const DeviceSpec& device, std::vector<Message>& warnings, ProgressCallback progress)
    : device_(device),
      progress_(passes, std::move(progress)),
      measurements_(passes.reductions, device, &progress_),
      samples_(passes.samples) {
  for (const auto& [encoding, first] : passes.measured_ranges) {
    const std::vector<double> measured = measurements_.at(samples_.sampling.time_of(0));
    samples_.encodings[encoding].range = {measured.at(first), measured.at(first + 1)};
  }
  backend_ = choose_backend(device, samples_, warnings);
}

double Run::sweep(std::vector<BandReader*> readers) {
  readers.push_back(&progress_);
  return run_sweep({samples_, *backend_, device_.threads, [this](double time) { return measurements_.at(time); }},
                   readers);
}

}  // namespace nb
