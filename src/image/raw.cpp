// Samples with no header, and what other writers share with them.
#include "base/assert.h"
#include "image/writer.h"

namespace nb {

void Writer::put(const LevelRows& /*rows*/) { throw BrokenInvariant("a mip level was given to a file that has none"); }

WriterPtr open_raw(const Destination& to) { return std::make_unique<Writer>(to.file, to.layout); }

}  // namespace nb
