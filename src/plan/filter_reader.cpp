#include "plan/filter_reader.h"

namespace nb {

Box box_under(const Window& window, const Band& band) {
  const Size3 first = {0, window.flip_y ? window.size[1] - band.y - band.rows : band.y, band.z};
  const Size3 size = {window.size[0], band.rows, 1};
  Box box;
  for (size_t axis = 0; axis < 3; ++axis) {
    const auto subsamples = static_cast<int64_t>(window.subsamples[axis]);
    box.first[axis] = window.number_of(axis, first[axis]) * subsamples;
    box.end[axis] = box.first[axis] + static_cast<int64_t>(size[axis]) * subsamples;
  }
  return box;
}

void read_band_part(const AxisTables& tables, uint32_t filter, const BandPart& part, float* out, size_t row_stride) {
  const Window& window = tables.window();
  const size_t step = window.subsamples[0];
  const auto box_of = [&](const Band& band) {
    Box box = box_under(window, band);
    box.first[0] += static_cast<int64_t>(part.first_column * step);
    box.end[0] = box.first[0] + static_cast<int64_t>(part.columns * step);
    return box;
  };
  if (count_of(window.subsamples) == 1 && !window.flip_y)
    return tables.filters().read(filter, box_of(part.band), out, row_stride);

  // Otherwise each row is read alone, and every so many of its samples are kept.
  std::vector<float> line(part.columns * step);
  for (size_t row = 0; row < part.band.rows; ++row) {
    Box box = box_of({part.band.y + row, part.band.z, 1});
    for (size_t axis = 1; axis < 3; ++axis) {
      box.first[axis] += static_cast<int64_t>(part.subsample[axis]);
      box.end[axis] = box.first[axis] + 1;
    }
    tables.filters().read(filter, box, line.data(), line.size());
    for (size_t column = 0; column < part.columns; ++column)
      out[row * row_stride + column] = line[column * step + part.subsample[0]];
  }
}

}  // namespace nb
