// How one axis of a field is cut into pages.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

namespace nb {

inline int64_t floor_quotient(int64_t a, int64_t b) { return a / b - (a % b < 0 ? 1 : 0); }

// Page 0 begins at `first`, and no page crosses `end`. So nothing is worked out beyond those two unless it is read.
// The pages out there begin narrow and double, since a read mostly strays only a little, and a source may be undefined
// further on.
struct Cuts {
  int64_t first = 0;
  int64_t end = 0;
  int64_t step = 1;
  int64_t outer_step = 1;  // of the widest pages beyond
  int64_t period = 0;      // if there is one, samples lie from 0 up to it

  int64_t wrapped(int64_t sample) const {
    return period > 0 ? sample - floor_quotient(sample, period) * period : sample;
  }
  int64_t inner_pages() const { return (end - first + step - 1) / step; }

  int64_t page_of(int64_t sample) const {
    if (sample < first) return -1 - outer_page_at(first - 1 - sample);
    return sample < end ? (sample - first) / step : inner_pages() + outer_page_at(sample - end);
  }

  int64_t start_of(int64_t page) const {
    const int64_t start = page < 0               ? first - width_of_outer(-page)
                          : page < inner_pages() ? first + page * step
                                                 : end + width_of_outer(page - inner_pages());
    return period > 0 ? std::clamp<int64_t>(start, 0, period) : start;
  }

  // How many outer pages, of widths 1, 2, 4 and so on, are narrower than the widest.
  int64_t narrow_pages() const { return static_cast<int64_t>(std::bit_width(static_cast<uint64_t>(outer_step))) - 1; }

  int64_t width_of_outer(int64_t pages) const {
    const int64_t narrow = std::min(pages, narrow_pages());
    return (int64_t{1} << narrow) - 1 + (pages - narrow) * outer_step;
  }

  int64_t outer_page_at(int64_t distance) const {
    const int64_t beyond_narrow = distance - width_of_outer(narrow_pages());
    if (beyond_narrow >= 0) return narrow_pages() + beyond_narrow / outer_step;
    return static_cast<int64_t>(std::bit_width(static_cast<uint64_t>(distance + 1))) - 1;
  }
};

}  // namespace nb
