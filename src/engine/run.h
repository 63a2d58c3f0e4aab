// One run of a graph of passes.
#pragma once

#include "engine/filter_fields.h"
#include "engine/measurements.h"
#include "engine/progress.h"

namespace nb {

class Run {
 public:
  // Runs the reductions that the encodings depend on, and starts the device. The graph must outlive the run.
  Run(const PassGraph& passes, const DeviceSpec& device, std::vector<Message>& warnings,
      ProgressCallback progress = {});
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;
  ~Run() = default;

  // The graph's sample pass, with the ranges that were measured.
  const PlanPass& samples() const { return samples_; }
  const DeviceSpec& device() const { return device_; }
  std::string device_name() const { return backend_->name(); }

  const FilterFields& filters() const { return filters_; }

  // Runs the sample pass. Returns the seconds spent on work that only one thread can do at a time.
  double sweep(std::vector<BandReader*> readers);

 private:
  Progress progress_;
  FilterFields filters_;
  DeviceSpec device_;
  Measurements measurements_;
  PlanPass samples_;
  std::unique_ptr<Backend> backend_;
};

}  // namespace nb
