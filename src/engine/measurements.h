// Runs a render's reductions when their results are first needed.
#pragma once

#include "engine/device.h"
#include "engine/sweep.h"

namespace nb {

class Measurements {
 public:
  // `observer` sees the bands of the reductions that are not coarse, and may be null.
  Measurements(const std::vector<Reduction>& reductions, const DeviceSpec& device, BandReader* observer = nullptr,
               FilterFields* filters = nullptr)
      : reductions_(reductions), device_(device), observer_(observer), filters_(filters) {}

  // The Measured leaves at that time.
  std::vector<double> at(double time) { return results_before(reductions_.size(), time); }

 private:
  std::vector<double> results_before(size_t end, double time);
  std::vector<double> run(size_t number, double time);

  const std::vector<Reduction>& reductions_;
  DeviceSpec device_;
  BandReader* observer_;
  FilterFields* filters_;
  std::map<std::pair<size_t, double>, std::vector<double>> results_;  // by reduction and time
};

}  // namespace nb
