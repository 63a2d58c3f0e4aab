#include "mesh/nearest_owner.h"

namespace nb {
namespace {

constexpr int32_t kNoneInColumn = 1 << 30;
// So many are swept side by side, to read whole lines of the cache.
constexpr int64_t kColumnsAtOnce = 256;

// Leaves in `gaps` how many rows lie between each sample and the one whose owner it took.
void spread_along_columns(const Owners& owners, Stretch columns, std::span<int32_t> gaps) {
  const auto gap = [&](int64_t column, int64_t row) -> int32_t& {
    return gaps[static_cast<size_t>(row * owners.width + column)];
  };
  const auto take_if_nearer = [&](int64_t row, int64_t neighbour) {
    for (int64_t column = columns.first; column < columns.end; ++column) {
      if (gap(column, neighbour) + 1 >= gap(column, row)) continue;
      gap(column, row) = gap(column, neighbour) + 1;
      owners.at(column, row) = owners.at(column, neighbour);
    }
  };

  for (int64_t row = 0; row < owners.height; ++row) {
    for (int64_t column = columns.first; column < columns.end; ++column)
      gap(column, row) = owners.at(column, row) == kNoOwner ? kNoneInColumn : 0;
    if (row > 0) take_if_nearer(row, row - 1);
  }
  for (int64_t row = owners.height - 2; row >= 0; --row) take_if_nearer(row, row + 1);
}

// A column's offer to a row: at x, its squared distance is (x - column)^2 + gap^2.
struct Parabola {
  int64_t column = 0;
  int64_t gap = 0;
  float owner = kNoOwner;
  int64_t first = 0;  // the first x at which it is the lowest

  int64_t at(int64_t x) const { return (x - column) * (x - column) + gap * gap; }
};

// `lowest` is only room to work in.
void spread_along_row(std::span<float> owners, std::span<const int32_t> gaps, std::vector<Parabola>& lowest) {
  lowest.clear();
  for (size_t column = 0; column < owners.size(); ++column) {
    // The inside of an island is never the nearest to anything outside it.
    const bool is_inside =
        column > 0 && column + 1 < owners.size() && (gaps[column - 1] | gaps[column] | gaps[column + 1]) == 0;
    if (is_inside || gaps[column] == kNoneInColumn) continue;
    Parabola next{static_cast<int64_t>(column), gaps[column], owners[column]};
    while (!lowest.empty() && next.at(lowest.back().first) < lowest.back().at(lowest.back().first)) lowest.pop_back();
    if (!lowest.empty())
      next.first = (next.at(0) - lowest.back().at(0)) / (2 * (next.column - lowest.back().column)) + 1;
    if (next.first < std::ssize(owners)) lowest.push_back(next);
  }

  for (size_t column = owners.size(); column-- > 0 && !lowest.empty();) {
    if (gaps[column] != 0) owners[column] = lowest.back().owner;
    if (lowest.back().first == static_cast<int64_t>(column)) lowest.pop_back();
  }
}

}  // namespace

void spread_owners(const Owners& owners, int threads) {
  if (std::ranges::find(owners.numbers, kNoOwner) == owners.numbers.end()) return;

  std::vector<int32_t> gaps(owners.numbers.size());
  const auto width = static_cast<size_t>(owners.width);
#pragma omp parallel num_threads(threads)
  {
#pragma omp for schedule(dynamic)
    for (int64_t first = 0; first < owners.width; first += kColumnsAtOnce)
      spread_along_columns(owners, {first, std::min(first + kColumnsAtOnce, owners.width)}, gaps);

    std::vector<Parabola> lowest;
#pragma omp for schedule(dynamic, 16)
    for (size_t start = 0; start < gaps.size(); start += width)
      spread_along_row(owners.numbers.subspan(start, width), std::span(gaps).subspan(start, width), lowest);
  }
}

}  // namespace nb
