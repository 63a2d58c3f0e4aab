// How one axis of a field is cut into pages.
#pragma once

#include <algorithm>
#include <cstdint>

namespace nb {

inline int64_t floor_quotient(int64_t a, int64_t b) { return a / b - (a % b < 0 ? 1 : 0); }

// Page 0 begins at `first`, and no page crosses `end`. So nothing is worked out beyond those two unless it is read.
struct Cuts {
  int64_t first = 0;
  int64_t end = 0;
  int64_t step = 1;
  int64_t outer_step = 1;  // of the pages beyond
  int64_t period = 0;      // if there is one, samples lie from 0 up to it

  int64_t wrapped(int64_t sample) const {
    return period > 0 ? sample - floor_quotient(sample, period) * period : sample;
  }
  int64_t inner_pages() const { return (end - first + step - 1) / step; }

  int64_t page_of(int64_t sample) const {
    if (sample < first) return floor_quotient(sample - first, outer_step);
    return sample < end ? (sample - first) / step : inner_pages() + (sample - end) / outer_step;
  }

  int64_t start_of(int64_t page) const {
    const int64_t start = page < 0               ? first + page * outer_step
                          : page < inner_pages() ? first + page * step
                                                 : end + (page - inner_pages()) * outer_step;
    return period > 0 ? std::clamp<int64_t>(start, 0, period) : start;
  }
};

}  // namespace nb
