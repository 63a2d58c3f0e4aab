// The small stored volume of GPU Gems, section 5.5: periodic noise at three samples per unit, read trilinearly.
#include "graph/evaluate.h"
#include "noise/family.h"
#include "noise/routines.h"

namespace nb {
namespace {

// The imaginary part is the same noise half a cell further on, so that the two parts' zeros do not coincide.
Table brick_table(const NoiseSpec& brick) {
  // Improved noise, with the period of the volume.
  NoiseSpec source{.family = "improved", .dims = 3, .seed = brick.seed};
  for (size_t axis = 0; axis < 3; ++axis) source.periods[axis][axis] = brick.periods[axis][axis] / 3;

  // A routine from the number of an entry to its value.
  const auto graph = std::make_shared<Graph>();
  Values slots = uniform_slots(source, 0);
  Value index = make_input(*graph, 0);
  for (size_t axis = 0; axis < 3; ++axis) {
    const double side = brick.periods[axis][axis];
    const Value rest = floor(index / side);
    const Value coordinate = (index - rest * side) / 3.0 + (brick.alternate ? 3.5 : 0.0);
    slots[slot::kCell + axis] = to_int(floor(coordinate));
    slots[slot::kFraction + axis] = coordinate - floor(coordinate);
    index = rest;
  }
  const RoutinePtr entry =
      make_routine("brick", graph, ids_in(*graph, call(*graph, noise_routine(source, false), slots)));

  // Run it on the host, a batch at a time.
  const Pool permutation = permutation_table(brick.seed);
  Table words;
  while (words.size() < table_words(brick)) {
    Column indices(std::min<size_t>(1024, table_words(brick) - words.size()));
    for (size_t i = 0; i < indices.size(); ++i) indices[i] = static_cast<double>(words.size() + i);
    const std::vector<Column> values = evaluate(*entry, {indices}, indices.size(), permutation);
    for (const double value : values[0]) words.push_back(table_word(value));
  }
  return words;
}

Corner brick_corner(const Site& site, const Values& upper) {
  return {Values(3), table_entry(site, site.corner(upper))};
}

}  // namespace

Family brick_family() {
  return {.corner = brick_corner, .table = brick_table, .side = [](size_t) { return 24; }, .quantum = 3};
}

}  // namespace nb
