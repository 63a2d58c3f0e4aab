// The original noise: Perlin, "An Image Synthesizer" (1985).
#include <cmath>
#include <numeric>

#include "base/hash.h"
#include "noise/family.h"

namespace nb {
namespace {

// The sequence of glibc's unseeded random(): x[n] = x[n - 31] + x[n - 3], started by Lehmer's generator.
class AdditiveRandom {
 public:
  explicit AdditiveRandom(uint64_t seed) {
    Random other(seed);
    uint64_t lehmer = 1;
    for (size_t n = 0; n < 34; ++n) {
      history_.push_back(n >= 31 ? history_[n - 31] : static_cast<uint32_t>(seed == 0 ? lehmer : other.next()));
      lehmer = lehmer * 16807 % 2147483647;
    }
    while (history_.size() < 344) next();
  }

  uint32_t next() {
    history_.push_back(history_[history_.size() - 31] + history_[history_.size() - 3]);
    return history_.back() >> 1U;
  }

 private:
  std::vector<uint32_t> history_;
};

// The permutation, twice, and then the gradients of this dimension.
Table classic_table(const NoiseSpec& spec) {
  AdditiveRandom random(spec.seed);
  Table words(kHashTableWords);

  // The original draws gradients for all three dimensions in turn, so the unused ones are drawn too.
  for (int entry = 0; entry < 256; ++entry) {
    for (size_t dims = 1; dims <= 3; ++dims) {
      std::vector<double> v(dims);
      for (double& component : v) component = random.next() % 512 / 256.0 - 1;
      if (dims != spec.dims) continue;
      const double size = dims == 1 ? 1 : std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), 0.0));
      for (const double component : v) words.push_back(table_word(size > 0 ? component / size : 0));
    }
  }

  // Then it shuffles the permutation.
  std::iota(words.begin(), words.begin() + 256, 0U);
  for (size_t i = 255; i > 0; --i) std::swap(words[i], words[random.next() % 256]);
  std::copy_n(words.begin(), 256, words.begin() + 256);
  return words;
}

Corner classic_corner(const Site& site, const Values& upper) {
  const Values cell = site.corner(upper);
  Value index = site.table_at(cell[0] & 255U);
  if (cell.size() > 1) index = site.table_at(index + (cell[1] & 255U));
  if (cell.size() > 2) index = (index + cell[2]) & 255U;
  const auto dims = static_cast<uint32_t>(cell.size());
  Corner result;
  for (uint32_t axis = 0; axis < dims; ++axis)
    result.gradient.push_back(from_bits(site.table_at(index * dims + (kHashTableWords + axis))));
  return result;
}

}  // namespace

Family classic_family() { return {.corner = classic_corner, .table = classic_table}; }

}  // namespace nb
