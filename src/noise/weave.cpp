// Threads one unit wide, which cross in unit squares. A piece is one stretch of a thread on top.
//
// The spec's numbers are the threads in a repeat, how many of them a horizontal thread passes over, and how far each
// row is moved from the one above. Vertical stretches are longer than 1 only where that move is 1.
#include "noise/cell_pattern.h"
#include "noise/family.h"

namespace nb {
namespace {

// Round across the thread, and flatter along it until it dives.
Value thread_height(const Values& local, Value length) {
  const Value across = local[1] * 2.0;
  const Value along = local[0] * 2.0 / length;
  const Value squared = along * along;
  return max(0.0, (1.0 - across * across) * (1.0 - squared * squared));
}

Values weave_evaluate(const Site& site) {
  const Value threads = site.number(0);
  const Value over = site.number(1);
  const Values steps = {threads, threads};
  const Values place = place_in_steps(site, steps);
  const Value x = floor(place[0]);
  const Value y = floor(place[1]);

  // The phase rises along a row, and falls down a column.
  const Value phase = whole_remainder(x - y * site.number(2), threads);
  const Value is_vertical = phase >= over;
  const Values corner = {select(is_vertical, x, x - phase), select(is_vertical, y - (threads - 1.0 - phase), y)};
  const Value length = select(is_vertical, threads - over, over);

  Piece piece = piece_of_bar(site, steps, {corner, length, 1.0, is_vertical});
  piece.extras.push_back(thread_height(piece.local, length));
  return pattern_features(site, piece);
}

}  // namespace

Family weave_family() { return {.evaluate = weave_evaluate}; }

}  // namespace nb
