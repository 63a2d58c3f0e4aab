// Prints the table of formats, a row to a line: extensions, types, counts of channels, compressions, the longest side.
#include <cstdio>

#include "image/formats.h"

int main() {
  for (const nb::Format& format : nb::known_formats()) {
    nb::Words dtypes;
    for (const nb::DType dtype : format.dtypes) dtypes.push_back(nb::name_of(dtype));
    const nb::Words columns = {nb::join(format.extensions, " "), nb::join(dtypes, " "), format.channel_counts,
                               nb::join(format.compressions, " "), std::to_string(format.max_side)};
    std::puts(nb::join(columns, ",").c_str());
  }
}
