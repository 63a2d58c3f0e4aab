#include "engine/run.h"

namespace nb {
namespace {

DeviceSpec with_threads(DeviceSpec device, int threads) {
  device.threads = threads;
  return device;
}

}  // namespace

Run::Run(const PassGraph& passes, const DeviceSpec& device, std::vector<Message>& warnings, ProgressCallback progress)
    : progress_(passes, std::move(progress)),
      filters_(passes, device, [this](size_t samples) { progress_.add_filtered(samples); }),
      device_(with_threads(device, filters_.affordable_threads())),
      measurements_(passes.reductions, device_, &progress_, &filters_),
      samples_(passes.samples) {
  progress_.expect_filtered(filters_.planned_samples(samples_.sampling.frames));
  for (const auto& [encoding, first] : passes.measured_ranges) {
    const std::vector<double> measured = measurements_.at(samples_.sampling.time_of(0));
    samples_.encodings[encoding].range = {measured.at(first), measured.at(first + 1)};
  }
  backend_ = choose_backend(device, samples_, warnings);
}

double Run::sweep(std::vector<BandReader*> readers) {
  readers.push_back(&progress_);
  return run_sweep(
      {samples_, *backend_, device_.threads, [this](double time) { return measurements_.at(time); }, &filters_},
      readers);
}

}  // namespace nb
