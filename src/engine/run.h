// One run of a graph of passes.
#pragma once

#include "engine/measurements.h"

namespace nb {

// Told how much is done, from 0 to 1.
using ProgressCallback = std::function<void(double)>;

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

  // Runs the sample pass. Returns the seconds spent on work that only one thread can do at a time.
  double sweep(std::vector<BandReader*> readers);

 private:
  // Counts the rows of every pass that takes time.
  class Progress : public BandReader {
   public:
    Progress(const PassGraph& passes, ProgressCallback report);
    void deliver(const RenderedBand& rendered) override;

   private:
    ProgressCallback report_;
    double rows_done_ = 0;
    double row_count_ = 0;
  };

  DeviceSpec device_;
  Progress progress_;
  Measurements measurements_;
  PlanPass samples_;
  std::unique_ptr<Backend> backend_;
};

}  // namespace nb
