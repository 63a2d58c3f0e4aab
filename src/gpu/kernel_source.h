// A plan as one OpenCL kernel that evaluates, averages, checks and quantises.
#pragma once

#include "plan/plan.h"

namespace nb {

// The buffer that a kernel knows as its pool: the noises' tables, and then each field that the body reads.
struct DevicePool {
  std::map<uint32_t, size_t> field_starts;  // in words
  size_t words = 0;
};

DevicePool lay_out_device_pool(const Plan& plan);

// The kernel is called "bake". Its arguments are the three axes' tables, the pool, the output and the faults; and then
// the tables' strides (three), the width, the slice, the first row and column, and the count of samples. Last
// come the filters' results under the band, its first row and its count of rows. Those results are a plane of the band
// for each sampled filter and then for each sub-sample. The plan must probe no filter.
// The output holds one encoding after another, each for the count rounded up to a multiple of 4. The faults are two
// words for each encoding: the first sample that is not finite, and how many were clipped.
std::string kernel_source(const Plan& plan, const std::vector<Encoding>& encodings, const Size3& subsamples);

}  // namespace nb
