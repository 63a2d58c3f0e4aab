#include "engine/measurements.h"

#include "engine/tally.h"

namespace nb {

std::vector<double> Measurements::results_before(size_t end, double time) {
  std::vector<double> all;
  for (size_t number = 0; number < end; ++number) {
    std::vector<double>& results = results_[{number, reductions_[number].spans_frames ? 0 : time}];
    if (results.empty()) results = run(number, time);
    all.insert(all.end(), results.begin(), results.end());
  }
  return all;
}

std::vector<double> Measurements::run(size_t number, double time) {
  const Reduction& reduction = reductions_[number];
  PlanPass pass = reduction.pass;
  if (!reduction.spans_frames) pass.sampling = still_at(pass.sampling, time);

  // The sample pass gives the same warnings about the device.
  std::vector<Message> repeated;
  const DeviceSpec device = reduction.is_coarse ? DeviceSpec{} : device_;
  const std::unique_ptr<Backend> backend = choose_backend(device, pass, repeated);

  Tally tally(reduction, device.threads);
  std::vector<BandReader*> readers = {&tally};
  if (observer_ != nullptr && !reduction.is_coarse) readers.push_back(observer_);
  run_sweep({pass, *backend, device.threads, [&](double when) { return results_before(number, when); }, filters_},
            readers);
  return tally.results();
}

}  // namespace nb
